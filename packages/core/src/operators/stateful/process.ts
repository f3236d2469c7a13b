import type { Operator } from '../../graph/operator.ts'
import { checkFunction, checkOptions } from '../../shared/option-checks.ts'
import { EXPIRING_STATE_OPTIONS, type ExpiringStateOptions, TableSpec } from '../../state/table-spec.ts'
import type { Time } from '../event-time/times.ts'
import type { Pair } from '../pairs.ts'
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
}

/** The functions and options of `process()`. */
export interface ProcessOptions<K, V, State, Out> extends ExpiringStateOptions<State> {
  /** Called for each pair, in order. */
  onItem(value: V, context: ProcessContext<K, State, Out>): void
  /** Event timers fire after the record that brings the watermark to them, and wall timers after the batch's items. */
  onTimer?(timer: Timer, context: ProcessContext<K, State, Out>): void
}

export interface Specs<State> {
  readonly state: TableSpec<State>
  readonly event: TableSpec<number[]>
  readonly wall: TableSpec<number[]>
}

export function process<K, V, State, Out>(
  name: string,
  options: ProcessOptions<K, V, State, Out>,
  timed: boolean,
): Operator<Pair<K, V>, Out> {
  const kind = 'process'
  checkOptions('process()', options, ['onItem', 'onTimer', ...EXPIRING_STATE_OPTIONS])
  checkFunction('onItem', options.onItem)
  if (options.onTimer !== undefined) checkFunction('onTimer', options.onTimer)
  const specs: Specs<State> = {
    state: new TableSpec({ name, kind }, options, { expires: true }),
    event: new TableSpec({ name, kind, part: 'event-timers' }, {}, { clock: 'event' }),
    wall: new TableSpec({ name, kind, part: 'wall-timers' }, {}, { clock: 'batch' }),
  }
  const clocks: TimerClock[] = options.onTimer ? (timed ? ['wall', 'event'] : ['wall']) : []
  return {
    kind,
    spread: { by: 'key' },
    tables: [specs.state, ...clocks.map((clock) => specs[clock])],
    emits: options.onTimer ? 'timed-results' : undefined,
    followsWatermark: true,
    needsOrder: true,
    start(context) {
      const { push, flush, finish } = new ProcessStep(context, options, specs, clocks, timed)
      return { push, flush, finish }
    },
  }
}
