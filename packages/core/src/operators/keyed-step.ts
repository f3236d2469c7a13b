import { OncewardError } from '../errors.ts'
import type { Step } from '../graph/operator.ts'
import type { Pass } from '../processing/pass.ts'
import type { Cell, StateTable } from '../state/state-table.ts'

/**
 * Feeds `[key, value]` pairs to `apply` with their key's state, in order.
 *
 * While keys are cached, each pair is applied at once and becomes garbage young. From the first miss on,
 * pairs wait until `finish` has loaded all missing keys in one query.
 */
export function keyedStep<V, State>(
  { pass, label }: { readonly pass: Pass; readonly label: string },
  table: StateTable<State>,
  apply: (cell: Cell<State>, value: V) => void,
): Required<Step<readonly [unknown, V]>> {
  const cells: Cell<State>[] = []
  const values: V[] = []
  const origins = pass.trackOrigins((count) => {
    cells.length = count
    values.length = count
  })
  const applyWaiting = (index: number): void => {
    pass.at = label
    apply(cells[index] as Cell<State>, values[index] as V)
  }

  return {
    push(pair) {
      pass.at = label
      if (!Array.isArray(pair)) throw notKeyed()
      const cell = table.cell(pair[0])
      if (cell.loaded && origins.length === 0) return apply(cell, pair[1])
      cells.push(cell)
      values.push(pair[1])
      origins.push(pass.origin)
    },
    async finish() {
      await table.load()
      await pass.resume(origins, applyWaiting)
    },
  }
}

function notKeyed(): OncewardError {
  return new OncewardError(
    'INVALID_PIPELINE',
    'A keyed operator received something other than [key, value]',
    {
      remedy: 'Call keyBy() before it.',
    },
  )
}
