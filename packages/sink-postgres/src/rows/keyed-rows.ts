import { orderOfTexts } from '@onceward/core/internal'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import type { Column, TableInfo } from '../catalog.ts'
import { addDecimals, type Decimal, formatDecimal, parseDecimal } from '../values/decimal.ts'
import { hasOneSpelling } from '../values/encoder.ts'
import type { Rows } from './row-buffer.ts'
import type { Cells } from './row-reader.ts'
import { type Conflict, deleteRows, groupByKey, upsertRows } from './statements.ts'

export interface Operation {
  readonly cells: Cells
  readonly deletes: boolean
}

export interface KeyedTarget {
  readonly table: TableInfo
  readonly key: readonly Column[]
  readonly conflict: Conflict
}

/** Puts and deletes by key. They are folded to at most a delete and then a put per key, with the same result. */
export class KeyedRows<T> implements Rows<T> {
  readonly #target: KeyedTarget
  readonly #operationOf: (item: T) => Operation
  readonly #operations: Operation[] = []

  constructor(target: KeyedTarget, operationOf: (item: T) => Operation) {
    this.#target = target
    this.#operationOf = operationOf
  }

  get length(): number {
    return this.#operations.length
  }

  isJudgedAlone(index: number): boolean {
    const { table, conflict } = this.#target
    const { cells, deletes } = this.#operations[index] as Operation
    if (deletes || !table.rules.judgesRowsAlone) return false
    const omitted = table.columns.filter((column) => cells[column.index] === undefined)
    if (omitted.some((column) => column.decidesIfOmitted)) return false
    // An ignored row that is risky to propose meets no constraint if its key is stored.
    return conflict === 'ignore' ? !omitted.some((column) => column.riskyToOmit) : conflict.add.length === 0
  }

  add(item: T): void {
    const operation = this.#operationOf(item)
    const { key, conflict } = this.#target
    for (const { index, name } of key) {
      if (typeof operation.cells[index] !== 'string') throw new Error(`the key column '${name}' has no value`)
    }
    for (const { index, name } of conflict === 'ignore' ? [] : conflict.add) {
      if (operation.cells[index] === null) throw new Error(`null cannot be added to the column '${name}'`)
    }
    this.#operations.push(operation)
  }

  truncate(count: number): void {
    this.#operations.length = count
  }

  async write(transaction: PostgresTransaction, from: number, until: number): Promise<void> {
    const operations = this.#operations.slice(from, until)
    const keys = await this.#keysOf(transaction, operations)
    // One order for all writers, so that two of them do not deadlock. A key's operations keep theirs.
    const order = orderOfTexts(keys)

    const deleted: Cells[] = []
    const put: Cells[] = []
    let deletedKey: string | undefined
    let putKey: string | undefined
    for (const index of order) {
      const { cells, deletes } = operations[index] as Operation
      const key = keys[index]
      const earlier = key === putKey ? put.pop() : undefined
      putKey = deletes ? undefined : key
      if (!deletes) put.push(earlier ? this.#merge(earlier, cells) : cells)
      else if (key !== deletedKey) deleted.push(cells)
      if (deletes) deletedKey = key
    }
    await deleteRows(transaction, this.#target, deleted)
    await upsertRows(transaction, this.#target, put)
  }

  /** Where one value has several spellings, such as 1.0 and 1.00, only the server can tell equal keys. */
  async #keysOf(transaction: PostgresTransaction, operations: readonly Operation[]): Promise<string[]> {
    const { key } = this.#target
    const rows = operations.map(({ cells }) => cells)
    if (!key.every(({ type, foldsText }) => hasOneSpelling(type) && !foldsText))
      return groupByKey(transaction, key, rows)
    const [only] = key
    if (only && key.length === 1) return rows.map((cells) => cells[only.index] as string)
    return rows.map((cells) => key.map(({ index }) => cells[index]).join('\0'))
  }

  #merge(earlier: Cells, later: Cells): Cells {
    const { table, key, conflict } = this.#target
    if (conflict === 'ignore') return earlier
    return table.columns.map((column) => {
      const before = earlier[column.index]
      const after = later[column.index]
      if (after === undefined || key.includes(column)) return before
      return before && after && conflict.add.includes(column) ? sum(column, before, after) : after
    })
  }
}

function sum({ type }: Column, a: string, b: string): string {
  if (type.base.startsWith('float')) return String(Number(a) + Number(b))
  if (type.base.startsWith('int')) return String(BigInt(a) + BigInt(b))
  return formatDecimal(addDecimals(parseDecimal(a) as Decimal, parseDecimal(b) as Decimal))
}
