// What the catalog says about the values that a table accepts: its constraints, defaults and triggers.
import type { PostgresTransaction } from '@onceward/state-store/connector'

/** An expression over a row's columns, as the server prints it. */
export interface Expression {
  readonly sql: string
  /** The names of the columns that it reads. */
  readonly reads: readonly string[]
}

export interface ColumnRules {
  readonly name: string
  /** Casts to the declared type, with its domain, precision and collation. */
  readonly cast: string
  readonly notNull: boolean
  /** A domain in its type has a constraint. */
  readonly hasDomainRule: boolean
  /** What a new row holds if it leaves the column out. Null if it is not known, as for a sequence or a view. */
  readonly defaultSql: string | null
  readonly generated: (Expression & { readonly isStored: boolean }) | null
  readonly isReadable: boolean
  /** An index has an expression or a condition on this column, and evaluating that may fail. */
  readonly feedsIndex: boolean
}

export interface TableRules {
  /** All columns, generated ones included. */
  readonly columns: readonly ColumnRules[]
  /** A row is refused if one of these is false: CHECK constraints, and the constraints of single partitions. */
  readonly checks: readonly Expression[]
  /**
   * An SQL condition that is true for a row that has a partition to go to. Null if the table is not
   * partitioned.
   */
  readonly routing: string | null
  /** The table has CHECK constraints or row triggers, or may have: for a view, that is not known. */
  readonly checksValues: boolean
  /**
   * A row's own values decide whether it is accepted. No trigger, function or sequence makes that depend on
   * other rows.
   */
  readonly judgesRowsAlone: boolean
}

/** Bits of `pg_trigger.tgtype`. */
const TRIGGER_EVENTS: Readonly<Record<string, number>> = { INSERT: 4, DELETE: 8, UPDATE: 16 }

// pg_depend leaves out built-in functions, so the columns and functions that an expression uses are read from
// its stored parse tree. In that tree, column 0 stands for the whole row.
const RULES = `
WITH RECURSIVE member AS (
  SELECT oid, relkind, relhasrules, relispartition, oid = $1 AS is_target FROM pg_class
  WHERE oid IN (SELECT $1::oid UNION SELECT relid FROM pg_partition_tree($1::oid))
), attribute AS (
  SELECT attname, attnum, atttypid, atttypmod, attcollation, attnotnull, attidentity, attgenerated
  FROM pg_attribute WHERE attrelid = $1 AND attnum > 0 AND NOT attisdropped
), used_type (attname, type) AS (
  SELECT attname, atttypid FROM attribute
  UNION
  SELECT attname, part FROM used_type JOIN pg_type ON pg_type.oid = type, LATERAL (
    VALUES (typbasetype), (typelem) UNION ALL SELECT atttypid FROM pg_attribute WHERE attrelid = typrelid
  ) AS parts (part) WHERE part <> 0
), source (kind, relid, attname, tree) AS (
  SELECT 'check', conrelid, NULL::name, conbin FROM pg_constraint JOIN member ON member.oid = conrelid
  WHERE contype = 'c' AND (is_target OR coninhcount = 0)
    AND to_jsonb(pg_constraint) ->> 'conenforced' IS DISTINCT FROM 'false'
  UNION ALL
  SELECT 'domain', 0, attname, conbin FROM used_type JOIN pg_constraint ON contypid = type AND contype = 'c'
  UNION ALL
  SELECT 'default', coalesce(adrelid, 0), attname, coalesce(adbin, typdefaultbin)
  FROM attribute JOIN pg_type ON pg_type.oid = atttypid LEFT JOIN pg_attrdef ON (adrelid, adnum) = ($1, attnum)
  UNION ALL
  SELECT 'index', indrelid, NULL, tree FROM pg_index JOIN member ON member.oid = indrelid,
    LATERAL (VALUES (indexprs), (indpred)) AS trees (tree)
), expression AS (
  SELECT kind, relid, attname, calls.*,
    CASE WHEN kind IN ('check', 'default') THEN pg_get_expr(tree, relid) END AS sql,
    ARRAY(
      SELECT DISTINCT attname FROM pg_attribute, regexp_matches(tree::text, ':varattno (\\d+)', 'g') AS found
      WHERE attrelid = relid AND attnum > 0 AND NOT attisdropped AND found[1]::int IN (attnum, 0)
    ) AS reads
  FROM source, LATERAL (
    SELECT bool_or(provolatile = 'v') IS TRUE AS is_volatile, bool_or(proname = 'nextval') IS TRUE AS counts_up,
      bool_or(provolatile <> 'i' AND lanname NOT IN ('internal', 'c')
        AND pronamespace <> 'pg_catalog'::regnamespace) IS TRUE AS may_query
    FROM regexp_matches(tree::text, 'funcid (\\d+)', 'g') AS found
    JOIN pg_proc ON pg_proc.oid = found[1]::oid JOIN pg_language ON pg_language.oid = prolang
  ) AS calls
  WHERE tree IS NOT NULL
), row_check (relid, sql, reads) AS (
  SELECT relid, sql, reads FROM expression WHERE kind = 'check'
  UNION ALL
  SELECT attrelid, quote_ident(attname) || ' IS NOT NULL', ARRAY[attname]
  FROM pg_attribute JOIN member ON member.oid = attrelid JOIN attribute USING (attname)
  WHERE pg_attribute.attnotnull AND NOT attribute.attnotnull
), counter AS (
  SELECT attname FROM attribute WHERE attidentity <> '' UNION SELECT attname FROM expression WHERE counts_up
), fired AS (
  SELECT tgtype & 1 = 1 AS per_row FROM pg_trigger JOIN member ON member.oid = tgrelid
  WHERE NOT tgisinternal AND tgenabled <> 'D' AND tgtype & $2::int <> 0
), opaque AS (
  SELECT FROM member WHERE relkind NOT IN ('r', 'p') OR relhasrules
)
SELECT json_build_object(
  'columns', ARRAY(
    SELECT json_build_object(
      'name', attname,
      'cast', '::' || format_type(atttypid, atttypmod)
        || CASE WHEN attcollation IN (0, 100) THEN '' ELSE ' COLLATE ' || attcollation::regcollation END,
      'notNull', attnotnull,
      'hasDomainRule', attname IN (
        SELECT attname FROM expression WHERE kind = 'domain'
        UNION SELECT attname FROM used_type JOIN pg_type ON pg_type.oid = type WHERE typnotnull
      ),
      'defaultSql', CASE WHEN attidentity = '' AND is_volatile IS NOT TRUE AND NOT EXISTS (TABLE opaque)
        THEN coalesce(sql, 'NULL') END,
      'generated', CASE WHEN attgenerated <> '' THEN
        json_build_object('sql', sql, 'reads', reads, 'isStored', attgenerated = 's') END,
      'isReadable', has_column_privilege($1::oid, attnum, 'SELECT'),
      'feedsIndex', attname IN (SELECT unnest(reads) FROM expression WHERE kind = 'index')
    ) FROM attribute LEFT JOIN (SELECT * FROM expression WHERE kind = 'default') AS defaults USING (attname)
    ORDER BY attnum
  ),
  'checks', ARRAY(
    SELECT json_build_object('reads', reads, 'sql', CASE WHEN relid = $1 THEN sql ELSE
      format('CASE WHEN %s THEN %s END', coalesce(pg_get_partition_constraintdef(relid), 'true'), sql) END
    ) FROM row_check
  ),
  'routing', CASE WHEN EXISTS (SELECT FROM member WHERE relkind = 'p' OR relispartition) THEN coalesce((
    SELECT string_agg(coalesce(pg_get_partition_constraintdef(oid), 'true'), ' OR ') FROM member WHERE relkind <> 'p'
  ), 'false') END,
  'checksValues', EXISTS (SELECT FROM expression WHERE kind IN ('check', 'domain'))
    OR EXISTS (SELECT FROM fired WHERE per_row) OR EXISTS (TABLE opaque),
  'judgesRowsAlone', NOT (
    EXISTS (TABLE fired) OR EXISTS (TABLE opaque) OR EXISTS (SELECT FROM expression WHERE may_query)
    OR EXISTS (
      SELECT FROM counter WHERE attname IN (
        SELECT unnest(reads) FROM expression WHERE kind <> 'index'
        UNION SELECT attname FROM expression WHERE kind = 'domain'
        UNION SELECT attname FROM pg_partitioned_table JOIN member ON member.oid = partrelid
          JOIN pg_attribute ON attrelid = partrelid AND (attnum = ANY (partattrs) OR partexprs IS NOT NULL)
      )
    )
    OR $3 AND EXISTS (
      SELECT FROM pg_constraint JOIN member ON member.oid = confrelid WHERE confupdtype NOT IN ('a', 'r')
    )
  )
) AS rules`

/** `statements` are the kinds of statement that will write the table, such as `INSERT`. */
export async function describeRules(
  transaction: PostgresTransaction,
  oid: string,
  statements: readonly string[],
): Promise<TableRules> {
  const events = statements.reduce((bits, statement) => bits | (TRIGGER_EVENTS[statement] ?? 0), 0)
  // The planner overestimates this query's cost, and compiling it with JIT would take far longer than running
  // it.
  await transaction.query('SET LOCAL jit = off')
  const [row] = await transaction.query<{ rules: string }>(RULES, [
    oid,
    events,
    statements.includes('UPDATE'),
  ])
  return JSON.parse(row?.rules as string)
}

/** For a table that is only read or deleted from. */
export const NO_RULES: TableRules = {
  columns: [],
  checks: [],
  routing: null,
  checksValues: false,
  judgesRowsAlone: false,
}
