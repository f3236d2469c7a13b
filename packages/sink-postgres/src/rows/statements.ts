// Set-based statements. Each takes one text array per column, and casts on the server.
import { pushTo } from '@onceward/core/internal'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import { textArray } from '@onceward/state-store/internal'
import { findsKey } from '../catalog/indexes.ts'
import type { Column, TableInfo } from '../catalog/table-info.ts'
import type { Cells } from './row-reader.ts'

/** What an upsert does to a row that is already there. */
export type Conflict = 'ignore' | { readonly add: readonly Column[] }

const names = (columns: readonly Column[]): string => columns.map(({ quoted }) => quoted).join()
const inputs = (columns: readonly Column[]): string => columns.map(({ index }) => `c${index}`).join()
export const sameKey = (key: readonly Column[]): string =>
  key.map(({ quoted, index }) => `stored.${quoted} = input.c${index}`).join(' AND ')

/**
 * A WITH clause that turns the parameters into the relation `input`. It has a column `c<index>` for each of
 * `columns`, and the row's number `n`, counted from 1. `hidesSize` keeps the number of rows from the planner,
 * and only then may `first` be given: a true condition that is evaluated before any row is read.
 */
export function withInput(columns: readonly Column[], hidesSize = false, first = 'true'): string {
  const casts = columns.map(({ index, cast }) => `c${index}${cast} AS c${index}`)
  const arrays = columns.map((_, at) =>
    hidesSize ? `(SELECT $${at + 1}::text[] WHERE ${first})` : `$${at + 1}::text[]`,
  )
  return `WITH input AS (
    SELECT ${casts.join()}, n FROM unnest(${arrays.join()}) WITH ORDINALITY AS given (${inputs(columns)}, n)
  )`
}

const arraysOf = (columns: readonly Column[], rows: readonly Cells[]): Buffer[] =>
  columns.map(({ index }) => textArray(rows.map((cells) => cells[index] ?? null)))

function run<Result extends object>(
  transaction: PostgresTransaction,
  columns: readonly Column[],
  rows: readonly Cells[],
  statement: string,
): Promise<Result[]> {
  return transaction.query<Result>(`${withInput(columns)} ${statement}`, arraysOf(columns, rows))
}

/**
 * Runs a query that looks up each row by its key. The planner is not told how many rows there are, since it would
 * then compile the query with JIT, which takes longer than running it.
 */
export function probe<Result extends object>(
  transaction: PostgresTransaction,
  columns: readonly Column[],
  rows: readonly Cells[],
  query: string,
): Promise<Result[]> {
  return transaction.query<Result>(`${withInput(columns, true)} ${query}`, arraysOf(columns, rows))
}

/** For this few rows the planner scans only a small table, so forbidding scans is not worth two round trips. */
const FEW_ROWS = 32

/** An array cannot be an element of an array, which `probesKey` needs. */
const forcesProbes = (table: TableInfo, key: readonly Column[], rows: readonly Cells[]): boolean =>
  rows.length > FEW_ROWS &&
  !key.some(({ type }) => type.isArray) &&
  table.indexes.some((index) =>
    findsKey(
      index,
      key.map(({ name }) => name),
    ),
  )

/** Means the same as `sameKey`. An index can serve it, but a hash join or a merge join cannot. */
const probesKey = (key: readonly Column[]): string =>
  key.map(({ quoted, index }) => `stored.${quoted} = ANY (ARRAY[input.c${index}])`).join(' AND ')

const FORBID_SCANS = `WITH saved AS MATERIALIZED (
  SELECT current_setting('enable_seqscan') AS scans, current_setting('jit') AS jit
) SELECT scans, jit, set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true) FROM saved`

const restoreSettings = (parameter: number): string =>
  `set_config('enable_seqscan', $${parameter}, true) || set_config('jit', $${parameter + 1}, true) <> ''`

/**
 * Runs a statement that joins the rows to the table, with one index probe for each row if the key has an index.
 * `statementFor` is given the join's condition.
 *
 * Left alone, the planner scans the whole table for a large batch, or when statistics make the table look small.
 * So scans are forbidden while the statement is planned. The statement restores the settings as it starts to read
 * its input, so that row triggers and foreign keys are planned as usual. Rows are matched by key and not by
 * `ctid`, which would miss a row that another transaction updates meanwhile.
 */
async function runJoined(
  transaction: PostgresTransaction,
  { table, key }: { table: TableInfo; key: readonly Column[] },
  { columns, rows }: { columns: readonly Column[]; rows: readonly Cells[] },
  statementFor: (matches: string) => string,
): Promise<void> {
  if (!forcesProbes(table, key, rows)) {
    await run(transaction, columns, rows, statementFor(sameKey(key)))
    return
  }
  const [saved] = await transaction.query<{ scans: string; jit: string }>(FORBID_SCANS)
  const settings = [saved?.scans, saved?.jit]
  const input = withInput(columns, true, restoreSettings(columns.length + 1))
  await transaction.query(`${input} ${statementFor(probesKey(key))}`, [
    ...arraysOf(columns, rows),
    ...settings,
  ])
  // The input is never read if the planner sees that no row can match, as in a table with no partitions.
  await transaction.query(`SELECT ${restoreSettings(1)}`, settings)
}

/** Groups rows by the columns that they give. */
export function byColumns<Row>(
  table: TableInfo,
  rows: readonly Row[],
  cellsOf: (row: Row) => Cells,
): { columns: Column[]; rows: Row[] }[] {
  const groups = new Map<string, Row[]>()
  const shapeOf = (cells: Cells): string =>
    table.columns.map(({ index }) => Number(cells[index] !== undefined)).join('')
  const isLike = (a: Cells, b: Cells): boolean =>
    table.columns.every(({ index }) => (a[index] === undefined) === (b[index] === undefined))
  // Rows mostly look like the one before.
  let last: { cells: Cells; shape: string } | undefined
  for (const row of rows) {
    const cells = cellsOf(row)
    if (!last || !isLike(last.cells, cells)) last = { cells, shape: shapeOf(cells) }
    pushTo(groups, last.shape, row)
  }
  return [...groups].map(([shape, alike]) => ({
    columns: table.columns.filter((_, at) => shape[at] === '1'),
    rows: alike,
  }))
}

const insertInto = (table: TableInfo, columns: readonly Column[]): string =>
  `INSERT INTO ${table.quoted} AS stored (${names(columns)}) OVERRIDING SYSTEM VALUE SELECT ${inputs(columns)} FROM input`

export async function insertRows(
  transaction: PostgresTransaction,
  table: TableInfo,
  all: readonly Cells[],
): Promise<void> {
  for (const { columns, rows } of byColumns(table, all, (cells) => cells))
    await run(transaction, columns, rows, insertInto(table, columns))
}

/** Inserts or updates rows. No two of them may have the same key. */
export async function upsertRows(
  transaction: PostgresTransaction,
  { table, key, conflict }: { table: TableInfo; key: readonly Column[]; conflict: Conflict },
  all: readonly Cells[],
): Promise<void> {
  for (const { columns, rows } of byColumns(table, all, (cells) => cells)) {
    const added = conflict === 'ignore' ? [] : conflict.add
    const changed = conflict === 'ignore' ? [] : columns.filter((column) => !key.includes(column))
    const assignments = (incoming: (column: Column) => string): string =>
      changed
        .map((column) => {
          const base = added.includes(column) ? `coalesce(stored.${column.quoted}, 0) + ` : ''
          return `${column.quoted} = ${base}${incoming(column)}`
        })
        .join()
    const action =
      changed.length > 0 ? `UPDATE SET ${assignments(({ quoted }) => `excluded.${quoted}`)}` : 'NOTHING'
    const onConflict = `ON CONFLICT (${names(key)}) DO ${action}`

    // The server fills in a proposed row's defaults and checks it before it looks for a conflict. A negative amount
    // or a partial row could fail there although the updated row is fine, so stored rows are dealt with first.
    if (added.length > 0 || table.columns.some((column) => column.riskyToOmit && !columns.includes(column))) {
      const matching = (matches: string): string =>
        changed.length > 0
          ? `UPDATE ${table.quoted} AS stored SET ${assignments(({ index }) => `input.c${index}`)}
             FROM input WHERE ${matches} RETURNING input.n`
          : forcesProbes(table, key, rows)
            ? `SELECT input.n FROM input,
               LATERAL (SELECT FROM ${table.quoted} AS stored WHERE ${matches} LIMIT 1) AS found`
            : `SELECT input.n FROM input JOIN ${table.quoted} AS stored ON ${matches}`
      // NOT IN is hashed only if the planner expects few rows, as it does from an array of unknown size.
      const unmatched = forcesProbes(table, key, rows)
        ? 'n NOT IN (SELECT unnest(ARRAY(SELECT n FROM matched)))'
        : 'n IN (SELECT n FROM input EXCEPT SELECT n FROM matched)'
      await runJoined(
        transaction,
        { table, key },
        { columns, rows },
        (matches) =>
          `, matched AS (${matching(matches)}) ${insertInto(table, columns)} WHERE ${unmatched} ${onConflict}`,
      )
    } else {
      await run(transaction, columns, rows, `${insertInto(table, columns)} ${onConflict}`)
    }
  }
}

export async function deleteRows(
  transaction: PostgresTransaction,
  { table, key }: { table: TableInfo; key: readonly Column[] },
  rows: readonly Cells[],
): Promise<void> {
  if (rows.length === 0) return
  await runJoined(
    transaction,
    { table, key },
    { columns: key, rows },
    (matches) => `DELETE FROM ${table.quoted} AS stored USING input WHERE ${matches}`,
  )
}

/** Takes the locks that updating these rows would take, in the order given. */
export async function lockRows(
  transaction: PostgresTransaction,
  { table, key }: { table: TableInfo; key: readonly Column[] },
  rows: readonly Cells[],
): Promise<void> {
  const locked = `SELECT FROM ${table.quoted} AS stored WHERE ${sameKey(key)} FOR NO KEY UPDATE`
  await probe(transaction, key, rows, `SELECT count(*) FROM input, LATERAL (${locked}) AS locked`)
}

/** Gives each row a label. Two rows have the same label exactly if the server finds their keys equal. */
export async function groupByKey(
  transaction: PostgresTransaction,
  key: readonly Column[],
  rows: readonly Cells[],
): Promise<string[]> {
  const statement = `SELECT dense_rank() OVER (ORDER BY ${inputs(key)}) AS rank FROM input ORDER BY n`
  return (await run<{ rank: string }>(transaction, key, rows, statement)).map(({ rank }) =>
    rank.padStart(10, '0'),
  )
}

/** Plans an upsert without running it. The server refuses if no unique index covers the key. */
export async function explainUpsert(
  transaction: PostgresTransaction,
  table: TableInfo,
  key: readonly Column[],
): Promise<void> {
  const nothing = key.map(() => textArray([]))
  await transaction.query(
    `EXPLAIN ${withInput(key)} ${insertInto(table, key)} ON CONFLICT (${names(key)}) DO NOTHING`,
    nothing,
  )
}
