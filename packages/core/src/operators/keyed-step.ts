import type { MomentHooks, Pass } from '../pass/pass.ts'
import type { Cell } from '../state/cell.ts'
import type { StateTable } from '../state/state-table.ts'
import { checkPair, type Pair } from './pairs.ts'

interface Place {
  readonly pass: Pass
  readonly label: string
}

export interface StatefulInput<T> {
  readonly push: (item: T) => void
  readonly flush: () => Promise<void>
}

/** A table of state that fetches in bulk what has been asked of it. */
export interface Loading {
  readonly hasUnloaded: boolean
  load(): Promise<void>
}

const hasUnloaded = (table: Loading): boolean => table.hasUnloaded

/**
 * Calls `apply` for each item, in order, with the cells that `locate` finds for it.
 *
 * As long as the cells are cached, each item is applied at once, so that it can be garbage-collected while that is
 * cheap. From the first cache miss on, items wait until `flush` has loaded all missing cells at
 * once. With `hooks`, all items wait.
 */
export function statefulStep<T, Found>(
  { pass, label }: Place,
  tables: readonly Loading[],
  locate: (item: T) => Found,
  apply: (cells: Found, item: T) => void,
  hooks?: MomentHooks,
): StatefulInput<T> & { isWaiting(): boolean } {
  const waiting = pass.defer<{ readonly cells: Found; readonly item: T }>()
  const isWaiting = (): boolean => hooks !== undefined || waiting.items.length > 0
  return {
    isWaiting,
    push(item) {
      pass.at = label
      const cells = locate(item)
      if (!isWaiting() && !tables.some(hasUnloaded)) apply(cells, item)
      else waiting.push({ cells, item })
    },
    async flush() {
      for (const table of tables) await table.load()
      if (waiting.items.length > 0)
        await pass.release(label, waiting, ({ cells, item }) => apply(cells, item), hooks)
    },
  }
}

/** `statefulStep` for `[key, value]` pairs with one cell per key. This is the hot path of the running-sum benchmark. */
export function keyedStep<K, V, State>(
  place: Place,
  table: StateTable<State>,
  apply: (cell: Cell<State>, pair: Pair<K, V>) => void,
  hooks?: MomentHooks,
): StatefulInput<Pair<K, V>> {
  const step = statefulStep(
    place,
    [table],
    ({ cell }: { readonly cell: Cell<State>; readonly key: K; readonly value: V }) => cell,
    (cell, { key, value }) => apply(cell, [key, value]),
    hooks,
  )
  const { pass, label } = place
  return {
    flush: step.flush,
    push(pair) {
      pass.at = label
      const cell = table.cell(checkPair(pair)[0])
      if (cell.loaded && !step.isWaiting()) apply(cell, pair)
      // Defer a copy. If the pair itself lived this long, V8 would start to allocate all pairs in the old generation.
      else step.push({ cell, key: pair[0], value: pair[1] })
    },
  }
}

/** The cells that the items of the current moment have changed. It serves steps that emit after each record. */
export class TouchedCells<Value> {
  readonly #pass: Pass
  readonly #cells = new Set<Cell<Value>>()
  #moment = Number.NaN

  constructor(pass: Pass) {
    this.#pass = pass
  }

  add(cell: Cell<Value>): void {
    // Cells from an earlier moment were left by a record that failed.
    if (this.#moment !== this.#pass.moment) this.#cells.clear()
    this.#moment = this.#pass.moment
    this.#cells.add(cell)
  }

  take(): Cell<Value>[] {
    const cells = this.#moment === this.#pass.moment ? [...this.#cells] : []
    this.#cells.clear()
    return cells
  }
}
