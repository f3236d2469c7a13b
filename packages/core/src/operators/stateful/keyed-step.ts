import type { Pass } from '../../processing/pass.ts'
import type { Cell } from '../../state/cell.ts'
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
  'loaded' in cells ? cells.loaded : cells.every((cell) => cell.loaded)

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
): Feeder<T> {
  const waiting = pass.hold<readonly [Found, T]>()
  return {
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

/** The same for `[key, value]` pairs with one cell per key. */
export function keyedStep<K, V, State>(
  place: Place,
  table: StateTable<State>,
  apply: (cell: Cell<State>, pair: Pair<K, V>) => void,
): Feeder<Pair<K, V>> {
  return statefulStep(place, [table], (pair: Pair<K, V>) => table.cell(checkPair(pair)[0]), apply)
}
