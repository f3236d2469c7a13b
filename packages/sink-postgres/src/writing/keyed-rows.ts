import { orderOfTexts } from '@onceward/core/internal'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import type { IntermediateCheck } from '../intermediate-rows/intermediate-check.ts'
import { type Folded, fold, type KeyedTarget, type Operation, type Sequence } from '../rows/fold.ts'
import { deleteRows, groupByKey, upsertRows } from '../rows/statements.ts'
import { hasOneSpelling } from '../values/encoder.ts'
import type { EncodedRows } from './row-buffer.ts'

export interface CheckedTarget extends KeyedTarget {
  /** Absent if the server cannot refuse any row that a fold leaves out. */
  readonly intermediateCheck?: IntermediateCheck | undefined
}

/**
 * If the server accepts rows that were predicted to break a condition, a trigger is probably mending them.
 * After this many rounds in one write, that condition no longer causes cuts.
 */
const MAX_FALSE_PREDICTIONS = 3

/** Puts and deletes by key. They are folded, and written in one round unless a key's fold has to be cut. */
export class KeyedRows<T> implements EncodedRows<T> {
  likelyRefused: number | undefined
  readonly copy = undefined
  readonly #target: CheckedTarget
  readonly #operationOf: (item: T) => Operation
  readonly #operations: Operation[] = []

  constructor(target: CheckedTarget, operationOf: (item: T) => Operation) {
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
    // If such a row's key is stored, the row never reaches INSERT and meets no constraint. So its fate
    // depends on other rows.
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
    this.likelyRefused = undefined
    const operations = this.#operations.slice(from, until)
    const keys = await this.#keysOf(transaction, operations)
    const predictions = new Map<string, number>()
    // All writers take keys in the same order, so that two of them do not deadlock. Within a key, operations
    // keep their order.
    for (let order: Sequence['order'] = orderOfTexts(keys); order.length > 0; ) {
      const folded = await this.#foldUpToRefusals(transaction, { operations, keys, order }, predictions, from)
      await deleteRows(transaction, this.#target, folded.deleted)
      await upsertRows(transaction, this.#target, folded.put)
      order = folded.deferred
    }
  }

  /**
   * Folds the operations, with a cut at each intermediate row that is predicted to be refused. `predictions`
   * counts, for each condition, the rounds in which it has caused a cut.
   */
  async #foldUpToRefusals(
    transaction: PostgresTransaction,
    sequence: Sequence,
    predictions: Map<string, number>,
    from: number,
  ): Promise<Folded> {
    const { intermediateCheck } = this.#target
    if (!intermediateCheck?.isNeededFor(sequence.operations))
      return fold(this.#target, sequence, { keepsIntermediates: false })
    const folded = fold(this.#target, sequence, { keepsIntermediates: true })
    const isSkipped = (condition: string): boolean =>
      (predictions.get(condition) ?? 0) >= MAX_FALSE_PREDICTIONS
    const predicted = await intermediateCheck.predictRefusals(transaction, folded, isSkipped)
    if (predicted.length === 0) return folded

    for (const condition of new Set(predicted.map(({ condition }) => condition)))
      predictions.set(condition, (predictions.get(condition) ?? 0) + 1)
    this.likelyRefused =
      from + predicted.reduce((first, { intermediate }) => Math.min(first, intermediate.index), Infinity)
    const cuts = new Set(predicted.map(({ intermediate }) => intermediate.cutAt))
    return fold(this.#target, sequence, { keepsIntermediates: false, cuts })
  }

  /**
   * A text for each operation's key, equal for equal keys. Where a value has several spellings, such as 1.0
   * and 1.00, the server is asked which are equal.
   */
  async #keysOf(transaction: PostgresTransaction, operations: readonly Operation[]): Promise<string[]> {
    const { key } = this.#target
    const rows = operations.map(({ cells }) => cells)
    if (!key.every(({ type, foldsText }) => hasOneSpelling(type) && !foldsText))
      return groupByKey(transaction, key, rows)
    const [only] = key
    if (only && key.length === 1) return rows.map((cells) => cells[only.index] as string)
    return rows.map((cells) => key.map(({ index }) => cells[index]).join('\0'))
  }
}
