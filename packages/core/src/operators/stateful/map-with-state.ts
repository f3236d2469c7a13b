import type { Operator } from '../../graph/operator.ts'
import type { Duration } from '../../shared/duration.ts'
import { checkDuration, checkFunction, checkOptions } from '../../shared/option-checks.ts'
import type { Cell } from '../../state/cell.ts'
import { STATE_OPTIONS, type StateOptions, TableSpec } from '../../state/common/table-spec.ts'
import { keyedStep } from '../keyed-step.ts'
import { keyTextOf, type Pair } from '../pairs.ts'
import { refusePromise } from '../stateless.ts'
import { detached } from './detach.ts'
import { InitialState, type InitialStateOption } from './initial-state.ts'

/** One key's state, for the length of one call. */
export interface State<S> {
  /** Whether the key has state. */
  exists(): boolean
  /** The state, which may be changed in place. */
  get(): S | undefined
  /** Replaces the state. */
  update(state: S): void
  /** Deletes the state. */
  remove(): void
  /** True in the last call for a key that has timed out. That call has no value, and cannot change the state. */
  isTimingOut(): boolean
}

/** The options of `mapWithState()`. */
export interface MapWithStateOptions<K, S> extends StateOptions<S>, InitialStateOption<K, S> {
  /** A key with no input for longer than this gets one last call, and its state is deleted. By default, never. */
  readonly timeout?: Duration
}

class CellState<S> implements State<S> {
  readonly #cell: Cell<S>
  readonly #timingOut: boolean

  constructor(cell: Cell<S>, timingOut: boolean) {
    this.#cell = cell
    this.#timingOut = timingOut
  }

  exists(): boolean {
    return this.#cell.value !== undefined
  }

  get(): S | undefined {
    return this.#cell.value
  }

  update(state: S | undefined): void {
    if (this.#timingOut) throw new Error('the state of a key that is timing out cannot be changed')
    this.#cell.value = state
  }

  remove(): void {
    this.update(undefined)
  }

  isTimingOut(): boolean {
    return this.#timingOut
  }
}

export function mapWithState<K, V, S, Out>(
  name: string,
  fn: (key: K, value: V | undefined, state: State<S>) => Out | undefined,
  options: MapWithStateOptions<K, S>,
): Operator<Pair<K, V>, Out, never, [K, S]> {
  const kind = 'mapWithState'
  checkFunction('The function of mapWithState()', fn)
  checkOptions('mapWithState()', options, [...STATE_OPTIONS, 'initialState', 'timeout'])
  const timeoutMs = options.timeout === undefined ? undefined : checkDuration('timeout', options.timeout)
  const spec = new TableSpec<S>(
    { name, kind },
    options,
    timeoutMs === undefined ? {} : { clock: 'batch', dueOf: (_state, now) => now + timeoutMs + 1 },
  )
  const initial = new InitialState(name, kind, options)
  return {
    kind,
    spread: initial.spread,
    tables: [spec, initial.spec],
    emits: timeoutMs === undefined ? undefined : 'results',
    batched: false,
    needsOrder: true,
    start(context) {
      const { pass, label, emit, emitSide } = context
      const table = context.state.table(spec)
      const touch = (cell: Cell<S>): void => {
        table.edit(cell, pass)
        // As in Spark, a key times out when it has been idle for strictly longer.
        cell.due = timeoutMs === undefined ? undefined : pass.time + timeoutMs + 1
      }
      const call = (cell: Cell<S>, key: K, value: V | undefined, timingOut: boolean): void => {
        const result = refusePromise(fn(key, value, new CellState(cell, timingOut)))
        if (result !== undefined) emit(detached(result, table, cell))
      }
      const step = keyedStep<K, V, S>(context, table, (cell, [key, value]) => {
        touch(cell)
        call(cell, key, value, false)
      })
      const timeOut = (cell: Cell<S>): void => {
        table.edit(cell, pass)
        cell.due = undefined
        call(cell, cell.copyOfKey(), undefined, true)
        table.delete(cell, pass)
      }

      return {
        ...step,
        prepare: () => initial.apply(context, table, touch),
        async finish() {
          if (timeoutMs !== undefined)
            await pass.derive(label, (await table.due(pass.time)).cells, timeOut, keyTextOf)
          if (!emitSide || !context.inputBatch().exists) return
          await pass.derive(
            label,
            await table.all(),
            (cell) => emitSide([cell.copyOfKey(), table.copy(cell)]),
            keyTextOf,
          )
        },
      }
    },
  }
}

/** Passes the snapshots on unchanged. It only tells the graph that they are results, which exist for every interval. */
export function stateSnapshots<T>(): Operator<T, T> {
  return {
    kind: 'stateSnapshots',
    emits: 'results',
    runsWhenEmpty: true,
    start: ({ emit }) => ({ push: emit }),
  }
}
