// The step check keeps a fold from hiding a bad row.
//
// Folding (see `rows/fold.ts`) writes only the last row of each key. The server never sees the steps in
// between, although it might have refused one, such as a balance that dips below zero. Writing every step
// would take as many statements as the busiest key has rows. So each step goes only as far through these
// stages as it must:
// 1. Not risky. `RiskySteps` can tell without the server that the step is fine.
// 2. Checked. One query works out the whole row of each risky step, and evaluates the table's constraints on
//    it.
// 3. Predicted to be refused. The fold is cut there, so that the step is really written. The server then
//    refuses it with its own error, or accepts it because a trigger mends it.
//
// Invariant: a prediction never refuses a row. It only decides where folds are cut, so a false one costs time
// and changes no result.
import { OncewardError } from '@onceward/core'
import { pushTo } from '@onceward/core/internal'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import type { Expression } from '../catalog/rules.ts'
import type { Folded, History, KeyedTarget, Operation, Step } from '../rows/fold.ts'
import { byColumns, lockRows, probe } from '../rows/statements.ts'
import { RiskySteps } from './risky-steps.ts'
import { type StepQuery, type StepShape, stepQuery } from './step-query.ts'

/** The first step of a key that seems to break a condition. */
export interface PredictedRefusal {
  readonly step: Step
  readonly condition: string
}

export class StepCheck {
  readonly #target: KeyedTarget
  readonly #riskySteps: RiskySteps
  readonly #checks: readonly Expression[]

  private constructor(target: KeyedTarget, riskySteps: RiskySteps, checks: readonly Expression[]) {
    this.#target = target
    this.#riskySteps = riskySteps
    this.#checks = checks
  }

  /**
   * Returns `undefined` if no step needs checking. A constraint that a query cannot evaluate, for example because
   * it calls a function in a schema that the role may not use, is left out and passed to `onUnchecked`.
   */
  static async prepare(
    transaction: PostgresTransaction,
    target: KeyedTarget,
    onUnchecked: (what: string) => void,
  ): Promise<StepCheck | undefined> {
    const riskySteps = new RiskySteps(target)
    if (!riskySteps.arePossible) return undefined
    const { checks } = target.table.rules
    if (await canEvaluate(transaction, target, checks)) return new StepCheck(target, riskySteps, checks)
    if (!(await canEvaluate(transaction, target, []))) {
      onUnchecked('its types, defaults and constraints')
      return undefined
    }
    const usable: Expression[] = []
    for (const check of checks) {
      if (await canEvaluate(transaction, target, [check])) usable.push(check)
      else onUnchecked(`the constraint ${check.sql}`)
    }
    return new StepCheck(target, riskySteps, usable)
  }

  isNeededFor(operations: readonly Operation[]): boolean {
    return this.#riskySteps.mayArise(operations)
  }

  /** Throws `DATA_REJECTED` if a step has a value that its column's type refuses. */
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

    const broken = new Map<Step, string>()
    for (const { query, steps } of queries) {
      const rows = steps.map(({ cells }) => cells)
      for (const found of await probe<{ n: string; broken: string }>(
        transaction,
        query.inputs,
        rows,
        query.sql,
      ))
        broken.set(steps[Number(found.n) - 1] as Step, query.conditions[Number(found.broken)] as string)
    }
    if (broken.size === 0) return []
    return histories.flatMap(({ steps }) => {
      const step = steps.find((each) => broken.has(each))
      return step ? { step, condition: broken.get(step) as string } : []
    })
  }

  #queriesFor(
    histories: readonly History[],
    isSkipped: (condition: string) => boolean,
  ): { query: StepQuery; steps: Step[] }[] {
    const { table } = this.#target
    const groups = new Map<Step['appliesTo'], Step[]>()
    for (const history of histories) {
      for (const step of this.#riskySteps.of(history)) pushTo(groups, step.appliesTo, step)
    }
    const { routing } = table.rules
    const mayHideRouting = routing !== null && histories.some(({ last }) => !last)
    const checks = mayHideRouting ? [...this.#checks, { sql: routing, reads: [] }] : this.#checks
    return [...groups].flatMap(([appliesTo, all]) =>
      byColumns(table, all, ({ cells }) => cells).map(({ columns: given, rows: steps }) => {
        const shape = { appliesTo, given, checks, riskyColumns: this.#riskySteps.columnsIn(steps) }
        return { query: stepQuery(this.#target, shape, isSkipped), steps }
      }),
    )
  }
}

/** Tries the query on no steps, once with every column given and once with every column left out. */
async function canEvaluate(
  transaction: PostgresTransaction,
  target: KeyedTarget,
  checks: readonly Expression[],
): Promise<boolean> {
  const { columns } = target.table
  await transaction.query('SAVEPOINT onceward_steps')
  try {
    for (const given of [columns, target.key]) {
      const shape: StepShape = { appliesTo: 'stored', given, riskyColumns: columns, checks }
      const { inputs, sql } = stepQuery(target, shape, () => false)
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
