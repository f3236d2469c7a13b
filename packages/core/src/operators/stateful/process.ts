import type { Operator } from '../../graph/operator.ts'
import { checkFunction, checkOptions } from '../../shared/option-checks.ts'
import {
  EXPIRING_STATE_OPTIONS,
  type ExpiringStateOptions,
  TableSpec,
} from '../../state/common/table-spec.ts'
import type { ListSpecs } from '../../state/list-table.ts'
import { listSpecs } from '../../state/list-table.ts'
import type { Time } from '../event-time/times.ts'
import type { Pair } from '../pairs.ts'
import type { CollectionSpecs } from './collection-tables.ts'
import { collectionSpecs } from './collection-tables.ts'
import type { Collection, ListState, MapState, StateList, StateMap } from './collections.ts'
import type { Handler } from './process-step.ts'
import { ProcessStep } from './process-step.ts'

/** The clock of a timer: `event` follows the watermark, and `wall` the batch time. */
export type TimerClock = 'event' | 'wall'

/** A timer that has fired. */
export interface Timer {
  /** The clock that it was set on. */
  readonly clock: TimerClock
  /** Milliseconds since 1970. */
  readonly time: number
}

/** One key, for the length of one call. */
export interface ProcessContext<K, State, Out> {
  /** The key of the item or the timer. */
  readonly key: K
  /** Assign to it or change it in place. `undefined` deletes it. */
  state: State | undefined
  /** The batch time, in milliseconds since 1970. */
  readonly now: number
  /** The item's event time, or the time of an event timer. NaN on a stream without event times. */
  readonly eventTime: number
  /**
   * How far event time has come: all event timers up to it have fired, or are firing now. It is -Infinity before the
   * pipeline has a watermark, and NaN on a stream without event times.
   */
  readonly watermark: number
  /** Passes an item on, once the call has returned. */
  emit(item: Out): void
  /** Has `onTimer` called at `time`. A key has at most one timer per clock and time. */
  setTimer(clock: TimerClock, time: Time): void
  /** Does nothing if there is no such timer. */
  deleteTimer(clock: TimerClock, time: Time): void
  /** This key's map. It must be among the operator's `collections`. */
  map<EntryKey, Value>(declared: MapState<EntryKey, Value>): StateMap<EntryKey, Value>
  /** This key's list. It must be among the operator's `collections`. */
  list<Value>(declared: ListState<Value>): StateList<Value>
}

/** The functions and options of `process()`. */
export interface ProcessOptions<K, V, State, Out> extends ExpiringStateOptions<State> {
  /** The maps and lists that each key has beside its `state`, from `mapState()` and `listState()`. */
  readonly collections?: readonly (MapState<unknown, unknown> | ListState<unknown>)[]
  /** Called for each pair, in order. */
  onItem(value: V, context: ProcessContext<K, State, Out>): void
  /** Event timers fire after the record that brings the watermark to them, and wall timers after the batch's items. */
  onTimer?(timer: Timer, context: ProcessContext<K, State, Out>): void
}

/** The functions and options of `process()` on two streams. */
export interface ConnectedProcessOptions<K, V, W, State, Out> extends ProcessOptions<K, V, State, Out> {
  /** Called for each pair of the other stream. The calls of both functions come in the order of their records. */
  onOther(value: W, context: ProcessContext<K, State, Out>): void
}

export interface Specs<State> {
  readonly state: TableSpec<State>
  readonly timers: ReadonlyMap<TimerClock, ListSpecs<number>>
  readonly collections: ReadonlyMap<Collection, CollectionSpecs>
}

const kind = 'process'

export function process<K, V, W, State, Out>(
  name: string,
  options: ProcessOptions<K, V, State, Out> & Partial<ConnectedProcessOptions<K, V, W, State, Out>>,
  { timed, hasOther }: { readonly timed: boolean; readonly hasOther: boolean },
): Operator<Pair<K, V>, Out, Pair<K, W>> {
  const functions = hasOther ? (['onItem', 'onOther'] as const) : (['onItem'] as const)
  checkOptions('process()', options, [...functions, 'onTimer', 'collections', ...EXPIRING_STATE_OPTIONS])
  for (const each of functions) checkFunction(each, options[each])
  if (options.onTimer !== undefined) checkFunction('onTimer', options.onTimer)
  const clocks: TimerClock[] = options.onTimer ? (timed ? ['wall', 'event'] : ['wall']) : []
  const timersOn = (clock: TimerClock): ListSpecs<number> =>
    listSpecs({ name, kind, part: `${clock}-timers` }, {}, { clock: clock === 'wall' ? 'batch' : 'event' })
  const specs: Specs<State> = {
    state: new TableSpec({ name, kind }, options, { expires: true }),
    timers: new Map(clocks.map((clock) => [clock, timersOn(clock)])),
    collections: collectionSpecs({ name, kind }, options.collections ?? [], options.ttl),
  }
  return {
    kind,
    spread: { by: 'key' },
    tables: [
      specs.state,
      ...[...specs.timers.values()].flatMap(({ root, overflow }) => [root, overflow]),
      ...[...specs.collections.values()].flatMap(({ entries, bounds }) =>
        bounds ? [entries, bounds] : [entries],
      ),
    ],
    emits: options.onTimer ? 'timed-results' : undefined,
    followsWatermark: true,
    needsOrder: true,
    start(context) {
      const { push, flush, finish } = new ProcessStep<K, State, Out>(context, options, specs, timed)
      const onItem: Handler<K, State, Out> = (value, keyed) => options.onItem(value as V, keyed)
      const onOther: Handler<K, State, Out> = (value, keyed) => options.onOther?.(value as W, keyed)
      return {
        push: (pair) => push([pair, onItem]),
        pushOther: (pair) => push([pair, onOther]),
        flush,
        finish,
      }
    },
  }
}
