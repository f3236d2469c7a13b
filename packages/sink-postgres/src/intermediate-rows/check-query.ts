// The query that works out all the columns of each intermediate row, and evaluates the table's constraints on
// them. It only reads.

import type { ColumnRules, Expression } from '../catalog/rules.ts'
import { type Column, quote } from '../catalog/table-info.ts'
import type { IntermediateRow, KeyedTarget } from '../rows/fold.ts'
import { sameKey } from '../rows/statements.ts'

/** Intermediate rows that one query can check. */
export interface RowShape {
  readonly appliesTo: IntermediateRow['appliesTo']
  readonly given: readonly Column[]
  /** The columns whose type or NOT NULL constraint may refuse a value in these rows. */
  readonly riskyColumns: readonly Column[]
  readonly checks: readonly Expression[]
}

export interface CheckQuery {
  /** The columns that `sql` expects in `input`. */
  readonly inputs: readonly Column[]
  /**
   * Selects the intermediate rows that break a condition: `n` is the row's number, and `broken` is an index
   * into `conditions`. The query itself fails if a column's type refuses a value.
   */
  readonly sql: string
  readonly conditions: readonly string[]
  /** A CHECK constraint reads a value that comes from the stored row. */
  readonly readsStoredRow: boolean
}

/**
 * The column that holds the row's number. It has a system column's name, which no column of a table can
 * have.
 */
const NUMBER = 'cmax'

export function checkQuery(
  target: KeyedTarget,
  shape: RowShape,
  isSkipped: (condition: string) => boolean,
): CheckQuery {
  const { table, key, conflict } = target
  const { appliesTo, given, riskyColumns } = shape
  const isRow = appliesTo !== 'nothing'
  const checks = isRow ? shape.checks : []
  const checked = checks.flatMap(({ reads }) => reads)
  const generated = table.rules.columns.filter(
    ({ name, generated, notNull }) =>
      isRow && generated && (generated.isStored || notNull || checked.includes(name)),
  )
  const read = new Set([...checked, ...generated.flatMap(({ generated }) => generated?.reads ?? [])])
  const columns = table.columns.filter(
    (column) =>
      (isRow || given.includes(column)) &&
      (key.includes(column) || riskyColumns.includes(column) || read.has(column.name)),
  )

  const added = conflict === 'ignore' ? [] : conflict.add
  const fromStored = columns.filter(
    (column) => appliesTo === 'stored' && (added.includes(column) || !given.includes(column)),
  )
  const sources = { given, fromStored, appliesTo }
  const values = columns.map((column) => valueInRow(column, sources))
  const conditions = [
    ...values.flatMap(({ conditions }) => conditions),
    ...generated.filter(({ notNull }) => notNull).map(({ name }) => `${quote(name)} IS DISTINCT FROM NULL`),
    ...checks.map(({ sql }) => sql),
  ].filter((condition) => !isSkipped(condition))

  const oldValues = fromStored.flatMap(({ quoted, index, rules }) =>
    rules?.isReadable ? `, stored.${quoted} AS c${index}` : [],
  )
  // LIMIT keeps this to an index probe for each row, however large the table is.
  const old = `LEFT JOIN LATERAL (
    SELECT true AS found${oldValues.join('')} FROM ${table.quoted} AS stored WHERE ${sameKey(key)} LIMIT 1
  ) AS kept ON true`
  const computed = generated.map(
    ({ name, generated, cast }) => `, (${generated?.sql})${cast} AS ${quote(name)}`,
  )
  const cases = conditions.map((condition, at) => `WHEN (${condition}) IS FALSE THEN ${at}`)
  // MATERIALIZED makes the server evaluate every cast, even one whose result no condition reads. The last
  // WHEN is never true. It makes the query read the rows even if there are no conditions.
  const sql = `, step AS MATERIALIZED (
      SELECT input.n AS ${NUMBER}, ${values.map(({ sql }, at) => `${sql} AS ${columns[at]?.quoted}`).join()}
      FROM input ${fromStored.length > 0 ? old : ''}
    ), whole AS ${computed.length > 0 ? 'MATERIALIZED' : ''} (SELECT *${computed.join('')} FROM step)
    SELECT n, broken FROM (
      SELECT ${NUMBER} AS n, CASE ${cases.join(' ')} WHEN ${NUMBER} = 0 THEN 0 END AS broken FROM whole
    ) AS judged WHERE broken IS NOT NULL`
  return {
    inputs: columns.filter((column) => given.includes(column)),
    sql,
    conditions,
    readsStoredRow: fromStored.some(
      (column) => read.has(column.name) || (added.includes(column) && column.rules?.hasDomainRule),
    ),
  }
}

interface Sources extends Pick<RowShape, 'given' | 'appliesTo'> {
  readonly fromStored: readonly Column[]
}

/** A column's value in an intermediate row, and what must hold for it. An unknowable value is taken as null. */
function valueInRow(
  column: Column,
  { given, fromStored, appliesTo }: Sources,
): { sql: string; conditions: string[] } {
  const { index, quoted, type } = column
  const { cast, notNull, defaultSql, isReadable } = column.rules as ColumnRules
  const unknown = `NULL${column.cast}`
  const isStored = fromStored.includes(column)
  // IS NOT NULL would be false for a composite value with a null in it.
  const present = notNull ? [`${quoted} IS DISTINCT FROM NULL`] : []

  if (!given.includes(column)) {
    const fresh = defaultSql === null ? unknown : `(${defaultSql})${cast}`
    const kept = isReadable ? `kept.c${index}` : unknown
    return {
      sql: isStored ? `CASE WHEN kept.found THEN ${kept} ELSE ${fresh} END` : fresh,
      conditions: defaultSql !== null && (isReadable || !isStored) ? present : [],
    }
  }
  const input = `input.c${index}`
  if (appliesTo === 'nothing') return { sql: input, conditions: [] }
  // A cast would cut or pad a bit string that the column refuses.
  if (/^(var)?bit$/.test(type.base) && type.modifier >= 0 && !type.isArray) {
    const fits = `length(${quoted}) ${type.base === 'bit' ? '=' : '<='} ${type.modifier}`
    return { sql: input, conditions: [...present, fits] }
  }
  const value = isStored && isReadable ? `coalesce(kept.c${index}, 0) + ${input}` : input
  return { sql: `(${value})${cast}`, conditions: present }
}
