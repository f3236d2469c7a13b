import type { Pass } from '../../processing/pass.ts'
import { Cell } from '../../state/cell.ts'
import type { StateTable } from '../../state/state-table.ts'
import { checkPair, type Pair } from '../pairs.ts'

interface Place {
  readonly pass: Pass
  readonly label: string
}

interface Feeder<T> {
  readonly push: (item: T) => void
  finish(): Promise<void>
}

type Cells = Cell<unknown> | readonly Cell<unknown>[]

const isLoaded = (cells: Cells): boolean =>
  cells instanceof Cell ? cells.loaded : cells.every((cell) => cell.loaded)

/**
 * Feeds items to `apply` with the cells that `locate` finds for them, in order.
 *
 * While cells are cached, each item is applied at once and becomes garbage young. From the first miss on,
 * items wait until `finish` has loaded all missing cells, in one query per table.
 */
export function statefulStep<T, Found extends Cells>(
  { pass, label }: Place,
  tables: readonly Pick<StateTable<unknown>, 'load'>[],
  locate: (item: T) => Found,
  apply: (cells: Found, item: T) => void,
): Feeder<T> & { isWaiting(): boolean } {
  const waiting = pass.hold<readonly [Found, T]>()
  return {
    isWaiting: () => waiting.items.length > 0,
    push(item) {
      pass.at = label
      const cells = locate(item)
      if (waiting.items.length === 0 && isLoaded(cells)) apply(cells, item)
      else waiting.push([cells, item])
    },
    async finish() {
      for (const table of tables) await table.load()
      await pass.resumeLoaded(label, waiting, ([cells, item]) => apply(cells, item))
    },
  }
}

/** The same for `[key, value]` pairs with one cell per key. This is the hot path of the running-sum benchmark. */
export function keyedStep<K, V, State>(
  place: Place,
  table: StateTable<State>,
  apply: (cell: Cell<State>, pair: Pair<K, V>) => void,
): Feeder<Pair<K, V>> {
  const step = statefulStep(
    place,
    [table],
    ([cell]: readonly [Cell<State>, Pair<K, V>]) => cell,
    (cell, [, pair]) => apply(cell, pair),
  )
  const { pass, label } = place
  return {
    finish: step.finish,
    push(pair) {
      pass.at = label
      const cell = table.cell(checkPair(pair)[0])
      if (cell.loaded && !step.isWaiting()) apply(cell, pair)
      // A copy waits. If the pair itself did, V8 would learn to allocate all such pairs in the old generation.
      else step.push([cell, [pair[0], pair[1]]])
    },
  }
}
