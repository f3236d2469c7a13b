// Folds a batch's operations, so that each key is written once.
//
// An operation is a put (an upsert) or a delete. One SQL statement cannot change a row twice, and a statement
// for each operation would be slow. So the operations of each key are folded to at most one delete followed
// by one put.
//
// Three terms are used here and in `intermediate-rows/`:
// - An intermediate row is a row that would be written if the operations went one at a time, but that the
//   fold leaves out.
// - A history is the intermediate rows of one key.
// - A cut ends a key's fold early. The operations after it are deferred to another round of statements. A
//   fold is cut where two puts cannot be merged, and where the intermediate check predicts that the server
//   would refuse an intermediate row.
//
// Invariant: writing the rounds in order leaves the same rows as applying the operations one at a time.
import type { Column, TableInfo } from '../catalog/table-info.ts'
import { addCells } from '../values/sums.ts'
import type { Cells } from './row-reader.ts'
import type { Conflict } from './statements.ts'

export interface Operation {
  readonly cells: Cells
  readonly deletes: boolean
}

export interface KeyedTarget {
  readonly table: TableInfo
  readonly key: readonly Column[]
  readonly conflict: Conflict
}

/** A row that would be written if the operations went one at a time, and that the fold leaves out. */
export interface IntermediateRow {
  /** The index of the operation that would write this row. */
  readonly index: number
  /** The key's operations up to that one, folded. */
  readonly cells: Cells
  /**
   * What the cells would be applied to. `stored`: the stored row, or a new one if there is none. `new`: a new
   * row. `nothing`: no row, so the server would only parse the values.
   */
  readonly appliesTo: 'stored' | 'new' | 'nothing'
  /** The index of an operation. If the fold is cut before it, this row is really written. */
  readonly cutAt: number
}

/** The intermediate rows of one key. */
export interface History {
  readonly intermediates: IntermediateRow[]
  /** The put that those rows are folded into, or `undefined` if the key ends deleted. */
  last: Cells | undefined
}

export interface Folded {
  readonly deleted: Cells[]
  readonly put: Cells[]
  /** The indexes of the operations after a cut. They are folded again once this round is written. */
  readonly deferred: number[]
  readonly histories: History[]
}

export interface Sequence {
  readonly operations: readonly Operation[]
  /** The key of each operation. Equal keys have equal text. */
  readonly keys: readonly string[]
  /** The indexes of the operations to fold, sorted by key, and in their original order within a key. */
  readonly order: Uint32Array | readonly number[]
}

interface FoldOptions {
  readonly keepsIntermediates: boolean
  /** Each of these operations is deferred, with the later ones of its key. */
  readonly cuts?: ReadonlySet<number>
}

export function fold(
  target: KeyedTarget,
  { operations, keys, order }: Sequence,
  { keepsIntermediates, cuts }: FoldOptions,
): Folded {
  const folded: Folded = { deleted: [], put: [], deferred: [], histories: [] }
  const { deleted, put, deferred, histories } = folded
  let deletedKey: string | undefined
  let putKey: string | undefined
  let cutKey: string | undefined
  let historyKey: string | undefined
  let previous = 0
  for (const index of order) {
    const { cells, deletes } = operations[index] as Operation
    const key = keys[index]
    const earlier = key === putKey ? put.at(-1) : undefined
    const merged = earlier && !deletes ? merge(target, earlier, cells) : cells
    if (!merged || key === cutKey || cuts?.has(index)) {
      cutKey = key
      deferred.push(index)
      continue
    }
    if (earlier && keepsIntermediates) {
      if (key !== historyKey) histories.push({ intermediates: [], last: undefined })
      historyKey = key
      const appliesTo = key === deletedKey ? 'new' : 'stored'
      histories
        .at(-1)
        ?.intermediates.push(
          target.conflict === 'ignore'
            ? ignoredRow(target.table, index, cells)
            : { index: previous, cells: earlier, appliesTo, cutAt: index },
        )
    }
    if (key === historyKey) (histories.at(-1) as History).last = deletes ? undefined : merged
    if (earlier) put.pop()
    if (!deletes) put.push(merged)
    else if (key !== deletedKey) deleted.push(cells)
    if (deletes) deletedKey = key
    putKey = deletes ? undefined : key
    previous = index
  }
  return folded
}

/**
 * A row that `onConflict: 'ignore'` drops is intermediate too. The server would check it as a new row before
 * ignoring it. But `upsertRows` never sends a row with a `riskyToOmit` column left out to INSERT if its key
 * is stored, so such a row is only parsed.
 */
function ignoredRow(table: TableInfo, index: number, cells: Cells): IntermediateRow {
  const isRisky = table.columns.some((column) => column.riskyToOmit && cells[column.index] === undefined)
  return { index, cells, appliesTo: isRisky ? 'nothing' : 'new', cutAt: index }
}

/** Returns `undefined` if no single put has the result of the two. */
function merge({ table, key, conflict }: KeyedTarget, earlier: Cells, later: Cells): Cells | undefined {
  if (conflict === 'ignore') return earlier
  const merged = table.columns.map((column) => {
    const after = later[column.index]
    return after === undefined || key.includes(column) ? earlier[column.index] : after
  })
  for (const { index, type, defaultsToZero } of conflict.add) {
    const before = earlier[index]
    const after = later[index]
    if (!after) continue
    // If the earlier put creates the row and leaves this column out, the amount must be added to the column's
    // default. One merged put cannot do that, unless the default is zero.
    if (!before && !defaultsToZero) return undefined
    // The two amounts may overflow when added together, even though adding each to the stored value in turn
    // does not.
    merged[index] = before ? addCells(type, before, after) : after
    if (merged[index] === undefined) return undefined
  }
  return merged
}
