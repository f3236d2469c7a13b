// Folds the puts and deletes of each key to at most a delete and then a put, with the same result.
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
export interface Step {
  /** Of the operation that would write it. */
  readonly index: number
  /** The key's operations up to that one, folded. */
  readonly cells: Cells
  /** They apply to the stored row if there is one, or make a new row, or are only parsed. */
  readonly appliesTo: 'stored' | 'new' | 'nothing'
  /** A cut before this operation has the step written. */
  readonly cutAt: number
}

/** The steps of one key. */
export interface History {
  readonly steps: Step[]
  /** The put that they are folded into, unless the key ends deleted. */
  last: Cells | undefined
}

export interface Folded {
  readonly deleted: Cells[]
  readonly put: Cells[]
  /** Operations behind a cut, to be folded once the others are written. */
  readonly deferred: number[]
  readonly histories: History[]
}

export interface Sequence {
  readonly operations: readonly Operation[]
  /** For each operation. */
  readonly keys: readonly string[]
  /** The operations to fold, by key, and in their own order within a key. */
  readonly order: Uint32Array | readonly number[]
}

interface FoldOptions {
  readonly keepsSteps: boolean
  /** Each of these operations is deferred, with the later ones of its key. */
  readonly cuts?: ReadonlySet<number>
}

export function fold(
  target: KeyedTarget,
  { operations, keys, order }: Sequence,
  { keepsSteps, cuts }: FoldOptions,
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
    if (earlier && keepsSteps) {
      if (key !== historyKey) histories.push({ steps: [], last: undefined })
      historyKey = key
      const appliesTo = key === deletedKey ? 'new' : 'stored'
      histories
        .at(-1)
        ?.steps.push(
          target.conflict === 'ignore'
            ? ignoredStep(target.table, index, cells)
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

/** The server checks a proposed row before it ignores it. A row that is risky to propose is not proposed. */
function ignoredStep(table: TableInfo, index: number, cells: Cells): Step {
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
    // If the earlier put makes the row, the amount is added to the column's default.
    if (!before && !defaultsToZero) return undefined
    // The amounts may be too large together, although the stored value keeps each running sum in range.
    merged[index] = before ? addCells(type, before, after) : after
    if (merged[index] === undefined) return undefined
  }
  return merged
}
