// The intermediate check keeps a fold from hiding a bad row.
//
// Folding (see `rows/fold.ts`) writes only the last row of each key. The server never sees the intermediate
// rows, although it might have refused one, such as a balance that dips below zero. Writing them all would
// take as many statements as the busiest key has rows. So each intermediate row goes only as far through
// these stages as it must:
// 1. Not risky. `RiskyRows` can tell without the server that the row is fine.
// 2. Checked. One query works out all the columns of each risky row, and evaluates the table's constraints on
//    them.
// 3. Predicted to be refused. The fold is cut there, so that the row is really written. The server then
//    refuses it with its own error, or accepts it because a trigger mends it.
//
// Invariant: a prediction never refuses a row. It only decides where folds are cut, so a false one costs time
// and changes no result.
import { OncewardError } from '@onceward/core'
import { pushTo } from '@onceward/core/internal'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import type { Expression } from '../catalog/rules.ts'
import type { Folded, History, IntermediateRow, KeyedTarget, Operation } from '../rows/fold.ts'
import { byColumns, lockRows, probe } from '../rows/statements.ts'
import { type CheckQuery, checkQuery, type RowShape } from './check-query.ts'
import { RiskyRows } from './risky-rows.ts'

/** The first intermediate row of a key that seems to break a condition. */
export interface PredictedRefusal {
  readonly intermediate: IntermediateRow
  readonly condition: string
}

export class IntermediateCheck {
  readonly #target: KeyedTarget
  readonly #riskyRows: RiskyRows
  readonly #checks: readonly Expression[]

  private constructor(target: KeyedTarget, riskyRows: RiskyRows, checks: readonly Expression[]) {
    this.#target = target
    this.#riskyRows = riskyRows
    this.#checks = checks
  }

  /**
   * Returns `undefined` if no intermediate row needs checking. A constraint that a query cannot evaluate, for
   * example because it calls a function in a schema that the role may not use, is left out and passed to
   * `onUnchecked`.
   */
  static async prepare(
    transaction: PostgresTransaction,
    target: KeyedTarget,
    onUnchecked: (what: string) => void,
  ): Promise<IntermediateCheck | undefined> {
    const riskyRows = new RiskyRows(target)
    if (!riskyRows.arePossible) return undefined
    const { checks } = target.table.rules
    if (await canEvaluate(transaction, target, checks))
      return new IntermediateCheck(target, riskyRows, checks)
    if (!(await canEvaluate(transaction, target, []))) {
      onUnchecked('its types, defaults and constraints')
      return undefined
    }
    const usable: Expression[] = []
    for (const check of checks) {
      if (await canEvaluate(transaction, target, [check])) usable.push(check)
      else onUnchecked(`the constraint ${check.sql}`)
    }
    return new IntermediateCheck(target, riskyRows, usable)
  }

  isNeededFor(operations: readonly Operation[]): boolean {
    return this.#riskyRows.mayArise(operations)
  }

  /** Throws `DATA_REJECTED` if an intermediate row has a value that its column's type refuses. */
  async predictRefusals(
    transaction: PostgresTransaction,
    { histories, deleted, put }: Folded,
    isSkipped: (condition: string) => boolean,
  ): Promise<PredictedRefusal[]> {
    const queries = this.#queriesFor(histories, isSkipped)
    // Lock the rows, so that no other writer changes one between the check and the write. All keys of the
    // round are locked, and not only the risky ones, so that locks are still taken in the usual order.
    if (queries.some(({ query }) => query.readsStoredRow))
      await lockRows(transaction, this.#target, [...deleted, ...put])

    const broken = new Map<IntermediateRow, string>()
    for (const { query, intermediates } of queries) {
      const rows = intermediates.map(({ cells }) => cells)
      for (const found of await probe<{ n: string; broken: string }>(
        transaction,
        query.inputs,
        rows,
        query.sql,
      ))
        broken.set(
          intermediates[Number(found.n) - 1] as IntermediateRow,
          query.conditions[Number(found.broken)] as string,
        )
    }
    if (broken.size === 0) return []
    return histories.flatMap(({ intermediates }) => {
      const intermediate = intermediates.find((each) => broken.has(each))
      return intermediate ? { intermediate, condition: broken.get(intermediate) as string } : []
    })
  }

  #queriesFor(
    histories: readonly History[],
    isSkipped: (condition: string) => boolean,
  ): { query: CheckQuery; intermediates: IntermediateRow[] }[] {
    const { table } = this.#target
    const groups = new Map<IntermediateRow['appliesTo'], IntermediateRow[]>()
    for (const history of histories) {
      for (const intermediate of this.#riskyRows.of(history))
        pushTo(groups, intermediate.appliesTo, intermediate)
    }
    const { routing } = table.rules
    const mayHideRouting = routing !== null && histories.some(({ last }) => !last)
    const checks = mayHideRouting ? [...this.#checks, { sql: routing, reads: [] }] : this.#checks
    return [...groups].flatMap(([appliesTo, all]) =>
      byColumns(table, all, ({ cells }) => cells).map(({ columns: given, rows: intermediates }) => {
        const shape = { appliesTo, given, checks, riskyColumns: this.#riskyRows.columnsIn(intermediates) }
        return { query: checkQuery(this.#target, shape, isSkipped), intermediates }
      }),
    )
  }
}

/** Tries the query on no rows, once with every column given and once with every column left out. */
async function canEvaluate(
  transaction: PostgresTransaction,
  target: KeyedTarget,
  checks: readonly Expression[],
): Promise<boolean> {
  const { columns } = target.table
  await transaction.query('SAVEPOINT onceward_steps')
  try {
    for (const given of [columns, target.key]) {
      const shape: RowShape = { appliesTo: 'stored', given, riskyColumns: columns, checks }
      const { inputs, sql } = checkQuery(target, shape, () => false)
      await probe(transaction, inputs, [], sql)
    }
    await transaction.query('RELEASE SAVEPOINT onceward_steps')
    return true
  } catch (error) {
    if (!(error instanceof OncewardError) || error.transient) throw error
    await transaction.query('ROLLBACK TO SAVEPOINT onceward_steps; RELEASE SAVEPOINT onceward_steps')
    return false
  }
}
