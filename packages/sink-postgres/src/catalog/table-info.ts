import { OncewardError } from '@onceward/core'
import { abbreviate, suggestName } from '@onceward/core/internal'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import {
  type ColumnType,
  type Encode,
  encoderFor,
  type PlainValues,
  plainValuesOf,
} from '../values/encoder.ts'
import { describeIndexes, type Index } from './indexes.ts'
import { type ColumnRules, describeRules, NO_RULES, type TableRules } from './rules.ts'

export interface TableName {
  readonly schema: string | undefined
  readonly name: string
}

export type Privilege = 'SELECT' | 'INSERT' | 'UPDATE' | 'DELETE'

export interface Column {
  readonly index: number
  readonly name: string
  readonly quoted: string
  readonly type: ColumnType
  /** Casts text to the column's type. It leaves out any length, since a cast would cut a value to fit. */
  readonly cast: string
  readonly encode: Encode
  /** The values that COPY may write with no call to `encode`. */
  readonly takes: PlainValues | undefined
  /** Leaving this column out of a new row is the same as writing null. */
  readonly defaultsToNull: boolean
  /** The column's default is zero or null, so an amount that is added to it starts from zero. */
  readonly defaultsToZero: boolean
  /**
   * An INSERT that leaves this column out may break a constraint or use up a number of a sequence, even if ON
   * CONFLICT then updates a stored row.
   */
  readonly riskyToOmit: boolean
  /** If a row leaves it out, its stored or default value may decide whether the row is accepted. */
  readonly decidesIfOmitted: boolean
  /** The column's collation treats some different texts as equal, for example by ignoring case. */
  readonly foldsText: boolean
  /** Absent if the table is only read or deleted from. */
  readonly rules: ColumnRules | undefined
}

export const quote = (identifier: string): string => `"${identifier.replaceAll('"', '""')}"`

/** A table's columns, as the database describes them. For inserts, only the writable ones. */
export class TableInfo {
  readonly name: string
  readonly quoted: string
  readonly columns: readonly Column[]
  /** False for views, rules and row-level security, which COPY refuses or bypasses. */
  readonly acceptsCopy: boolean
  readonly rules: TableRules
  readonly indexes: readonly Index[]
  readonly #inserts: boolean
  readonly #byName: ReadonlyMap<string, Column>

  constructor(
    name: string,
    quoted: string,
    columns: readonly Column[],
    traits: Pick<TableInfo, 'acceptsCopy' | 'rules' | 'indexes'> & { readonly inserts: boolean },
  ) {
    this.name = name
    this.quoted = quoted
    this.columns = columns
    this.acceptsCopy = traits.acceptsCopy
    this.rules = traits.rules
    this.indexes = traits.indexes
    this.#inserts = traits.inserts
    this.#byName = new Map(columns.map((column) => [column.name, column]))
  }

  column(name: string): Column {
    const column = this.#byName.get(name)
    if (column) return column
    const missing = `${this.#inserts ? 'writable ' : ''}column '${abbreviate(name)}'`
    const hint = this.#inserts ? ' To write only some fields, list them in the columns option.' : ''
    throw new OncewardError('TABLE_MISMATCH', `The table ${this.name} has no ${missing}`, {
      remedy: `${suggestName(name, [...this.#byName.keys()])}${hint}`,
    })
  }

  /** The same table, where these columns take text that is already JSON. */
  withRawJson(names: readonly string[]): TableInfo {
    const columns = [...this.columns]
    for (const column of names.map((name) => this.column(name))) {
      if (column.type.base !== 'json' && column.type.base !== 'jsonb') {
        throw new OncewardError(
          'TABLE_MISMATCH',
          `The column '${column.name}' of ${this.name} is not json or jsonb`,
          {
            remedy: 'Take it out of the rawJson option.',
          },
        )
      }
      columns[column.index] = { ...column, encode: encoderFor(column.name, { ...column.type, isRaw: true }) }
    }
    const { acceptsCopy, rules, indexes } = this
    return new TableInfo(this.name, this.quoted, columns, {
      acceptsCopy,
      rules,
      indexes,
      inserts: this.#inserts,
    })
  }
}

interface CatalogRow {
  name: string
  cast: string
  base: string
  isArray: boolean
  isEnum: boolean
  modifier: number
  hasDefault: boolean
  notNull: boolean
  isView: boolean
  countsUp: boolean
  insertable: boolean
  foldsText: boolean
}

// Walks from each column's type down through domains and arrays, to the type that values are parsed as.
const COLUMNS = `
WITH RECURSIVE step (attnum, type, modifier, is_array, has_default) AS (
  SELECT attnum, atttypid, atttypmod, false, atthasdef OR attidentity <> ''
  FROM pg_attribute WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped AND (attgenerated = '' OR NOT $2)
  UNION ALL
  SELECT attnum,
    CASE typtype WHEN 'd' THEN typbasetype ELSE typelem END,
    CASE typtype WHEN 'd' THEN typtypmod ELSE modifier END,
    is_array OR typtype <> 'd',
    has_default OR typdefault IS NOT NULL
  FROM step JOIN pg_type ON pg_type.oid = type WHERE typtype = 'd' OR typcategory = 'A' AND typelem <> 0
)
SELECT json_build_object(
  'name', attname,
  'cast', '::' || format_type(type, -1) || CASE WHEN is_array THEN '[]' ELSE '' END
    || CASE WHEN collisdeterministic IS FALSE THEN ' COLLATE ' || attcollation::regcollation ELSE '' END,
  'base', typname, 'isArray', is_array, 'isEnum', typtype = 'e', 'modifier', modifier,
  'hasDefault', has_default, 'notNull', attnotnull OR atttypid <> type AND NOT is_array,
  'isView', (SELECT relkind = 'v' FROM pg_class WHERE oid = $1),
  'countsUp', attidentity <> '' OR EXISTS (
    SELECT FROM pg_attrdef WHERE (adrelid, adnum) = ($1, step.attnum) AND pg_get_expr(adbin, adrelid) LIKE '%nextval(%'
  ),
  'insertable', has_column_privilege(attrelid, step.attnum, 'INSERT'),
  'foldsText', collisdeterministic IS FALSE
) AS description
FROM step
JOIN pg_type ON pg_type.oid = type
JOIN pg_attribute ON attrelid = $1 AND pg_attribute.attnum = step.attnum
LEFT JOIN pg_collation ON pg_collation.oid = attcollation
WHERE NOT (typtype = 'd' OR typcategory = 'A' AND typelem <> 0)
ORDER BY step.attnum`

export async function describeTable(
  transaction: PostgresTransaction,
  { schema, name }: TableName,
  privileges: readonly Privilege[],
): Promise<TableInfo> {
  const inserts = privileges.includes('INSERT')
  const onlyReads = privileges.every((privilege) => privilege === 'SELECT')
  const parts = schema === undefined ? [name] : [schema, name]
  const [found] = await transaction.query<Record<'oid' | 'schema' | 'accepts_copy', string>>(
    `SELECT pg_class.oid, nspname AS schema,
       relkind IN ('r', 'p') AND NOT relhasrules AND NOT row_security_active(pg_class.oid) AS accepts_copy
     FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
     WHERE pg_class.oid = to_regclass($1) AND (relkind IN ('r', 'p', 'v', 'f') OR relkind = 'm' AND $2)`,
    [parts.map(quote).join('.'), onlyReads],
  )
  if (!found) {
    throw new OncewardError('TABLE_MISMATCH', `The table ${parts.join('.')} does not exist`, {
      remedy: 'Create it, for example in the setup option of postgresStore(). Names are case-sensitive.',
    })
  }
  const rows = await transaction.query<{ description: string }>(COLUMNS, [found.oid, inserts])
  const rules = inserts ? await describeRules(transaction, found.oid, privileges) : NO_RULES
  const columns = rows.map(({ description }, index) => columnOf(JSON.parse(description), index, rules))
  return new TableInfo(parts.join('.'), `${quote(found.schema)}.${quote(name)}`, columns, {
    acceptsCopy: found.accepts_copy === 't',
    rules,
    indexes: await describeIndexes(transaction, found.oid),
    inserts,
  })
}

function columnOf(row: CatalogRow, index: number, rules: TableRules): Column {
  const { name, cast, base, isArray, isEnum, modifier, hasDefault, notNull, insertable, foldsText } = row
  const type = { base, isArray, isEnum, modifier }
  const own = rules.columns.find((column) => column.name === name)
  // A view's constraints are those of the tables behind it, which are not known.
  const isChecked =
    row.isView ||
    rules.checks.some(({ reads }) => reads.includes(name)) ||
    rules.columns.some(({ generated }) => generated?.reads.includes(name))
  const isRequired = (notNull || !!own?.hasDomainRule) && !hasDefault
  return {
    index,
    name,
    quoted: quote(name),
    type,
    cast,
    encode: encoderFor(name, type),
    takes: plainValuesOf(type),
    defaultsToNull: !hasDefault && insertable,
    defaultsToZero: /^(NULL|'?0(\.0+)?'?)(::[\w ]+)?$/.test(own?.defaultSql ?? ''),
    riskyToOmit: isRequired || isChecked || row.countsUp,
    decidesIfOmitted: isRequired || isChecked || !!own?.hasDomainRule || !!own?.feedsIndex,
    foldsText,
    rules: own,
  }
}
