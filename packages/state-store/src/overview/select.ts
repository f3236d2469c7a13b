import type { Queryable } from '../connection/transaction.ts'
import type { Count } from './types.ts'

/** Runs a query, and gives its rows in order, with JSON's types in place of text. */
export async function select<Row>(db: Queryable, query: string, values: unknown[]): Promise<Row[]> {
  const rows = await db.query<{ json: string }>(
    `SELECT to_json(found) AS json FROM (${query}) AS found`,
    values,
  )
  return rows.map(({ json }) => JSON.parse(json))
}

const COUNT_LIMIT = 10_000

/**
 * Counts the rows of `from`, and sums `size` over them, at a cost that does not grow with the table.
 * `order` must follow an index, so that few rows among many are found without a scan.
 */
export async function measure(
  db: Queryable,
  { from, order, size = '0' }: { readonly from: string; readonly order: string; readonly size?: string },
  values: unknown[],
): Promise<Count & { readonly bytes: number }> {
  // With statistics from before the table grew, the planner would sort all of it. This lasts for the transaction.
  await db.query('SET LOCAL enable_sort = off; SET LOCAL jit = off')
  const [{ count, bytes } = { count: 0, bytes: 0 }] = await select<{ count: number; bytes: number }>(
    db,
    `SELECT count(*), coalesce(sum(size), 0) AS bytes
     FROM (SELECT ${size} AS size FROM ${from} ORDER BY ${order} LIMIT ${COUNT_LIMIT + 1}) AS sample`,
    values,
  )
  if (count <= COUNT_LIMIT) return { count, bytes, estimated: false }
  const [plan] = await db.query<{ 'QUERY PLAN': string }>(`EXPLAIN (FORMAT JSON) SELECT FROM ${from}`, values)
  const estimate = Math.max(count, JSON.parse(plan?.['QUERY PLAN'] ?? '')[0].Plan['Plan Rows'])
  return { count: estimate, bytes: Math.round((bytes * estimate) / count), estimated: true }
}
