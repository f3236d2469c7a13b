import { type Logger, OncewardError } from '@onceward/core'
import { abbreviate, locate } from '@onceward/core/internal'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import type { TableInfo } from './catalog/table-info.ts'
import { IntermediateCheck } from './intermediate-rows/intermediate-check.ts'
import type { UpsertSpec } from './options.ts'
import type { KeyedTarget } from './rows/fold.ts'
import { explainUpsert } from './rows/statements.ts'
import type { CheckedTarget } from './writing/keyed-rows.ts'

const NO_MATCHING_INDEX = '42P10'

/** Checks an upsert against its table, so that a mismatch shows at start-up. */
export async function upsertTarget(
  transaction: PostgresTransaction,
  table: TableInfo,
  spec: UpsertSpec,
  logger: Logger | undefined,
): Promise<CheckedTarget> {
  const key = spec.key.map((name) => table.column(name))
  const add = spec.add.map((name) => table.column(name))
  const notNumeric = add.find(({ type }) => type.isArray || !/^(int[248]|float[48]|numeric)$/.test(type.base))
  if (notNumeric) {
    throw new OncewardError(
      'TABLE_MISMATCH',
      `Nothing can be added to ${table.name}.${notNumeric.name}, which is no number`,
    )
  }
  await explainUpsert(transaction, table, key).catch((thrown: unknown) => {
    const { cause } = locate(thrown)
    if ((cause as { code?: string } | undefined)?.code !== NO_MATCHING_INDEX) throw thrown
    throw new OncewardError(
      'TABLE_MISMATCH',
      `The table ${table.name} has no unique index on (${spec.key.join(', ')})`,
      {
        remedy: 'Add a primary key or unique index on exactly those columns.',
        cause,
      },
    )
  })
  const target: KeyedTarget = { table, key, conflict: spec.ignore ? 'ignore' : { add } }
  const intermediateCheck = await IntermediateCheck.prepare(transaction, target, (what) =>
    logger?.warn(
      { table: table.name },
      `In the table ${table.name}, only the last row of each key in a batch is checked against ${abbreviate(what, 200)}, ` +
        'which a query of this role cannot evaluate. Grant USAGE on the schemas that are named there, ' +
        'and let constraints name single columns.',
    ),
  )
  return { ...target, intermediateCheck }
}
