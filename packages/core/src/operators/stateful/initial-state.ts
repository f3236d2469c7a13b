import type { Spread } from '../../graph/operator.ts'
import type { StepContext } from '../../graph/step.ts'
import { OncewardError } from '../../shared/errors.ts'
import { loadError } from '../../shared/load-error.ts'
import { invalidOption } from '../../shared/option-checks.ts'
import type { Cell } from '../../state/cell.ts'
import { TableSpec } from '../../state/common/table-spec.ts'
import type { StateTable } from '../../state/state-table.ts'
import type { Pair } from '../pairs.ts'
import type { Items } from '../per-batch/transform.ts'

export interface InitialStateOption<K, State> {
  /** State to start with. It is called until a batch has committed its result, and never after. */
  readonly initialState?: () => Items<Pair<K, State>>
}

/** Fills an operator's table once. A row in a second table records that this has happened. */
export class InitialState<State> {
  readonly spec: TableSpec<true>
  /** Only one worker may load the initial state. So if there is any, all keys are kept on the leader. */
  readonly spread: Spread
  readonly #load: InitialStateOption<unknown, State>['initialState']

  constructor(name: string, kind: string, { initialState }: InitialStateOption<unknown, State>) {
    if (initialState !== undefined && typeof initialState !== 'function') {
      throw invalidOption('initialState', 'a function that returns [key, state] pairs', initialState)
    }
    this.spec = new TableSpec({ name, kind, part: 'initialized' })
    this.spread = { by: initialState ? 'all' : 'key' }
    this.#load = initialState
  }

  /**
   * Loads the initial state, unless that has been done. Keys that have state keep it. `touch` runs before each change.
   */
  async apply(
    { pass, state }: Pick<StepContext<never>, 'pass' | 'state'>,
    table: StateTable<State>,
    touch: (cell: Cell<State>) => void,
  ): Promise<void> {
    if (!this.#load) return
    const marks = state.table(this.spec)
    const mark = marks.cell(null)
    await marks.load()
    if (mark.value) return

    const seeds = (await loadPairs(table.spec.signature.name, this.#load)).map(([key, value]) => ({
      cell: table.cell(key),
      value,
    }))
    await table.load()
    for (const { cell, value } of seeds.filter(({ cell }) => cell.value === undefined)) {
      touch(cell)
      cell.value = table.spec.copy(value, cell.keyText)
    }
    marks.edit(mark, pass)
    mark.value = true
  }
}

/**
 * Refuses anything but pairs. A plain object or an async generator would otherwise count as an empty initial state, and
 * the function would never be called again.
 */
async function loadPairs<State>(
  operator: string,
  load: () => Items<Pair<unknown, State>>,
): Promise<Pair<unknown, State>[]> {
  try {
    const given = await load()
    const pairs = typeof given?.[Symbol.iterator] === 'function' ? [...given] : undefined
    if (pairs?.every((pair) => Array.isArray(pair))) return pairs
  } catch (thrown) {
    throw loadError('The initial state', operator, thrown)
  }
  throw new OncewardError('INVALID_PIPELINE', 'initialState did not give [key, state] pairs', {
    operator,
    remedy: 'Return a list or a Map, or a promise of one. For an object, use Object.entries().',
  })
}
