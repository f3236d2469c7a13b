// Which keys of a table the server can find through an index.
import type { PostgresTransaction } from '@onceward/state-store/connector'

export interface Index {
  /** The key columns, in order. Null stands for one that a plain `column = value` cannot search. */
  readonly columns: readonly (string | null)[]
  readonly isUnique: boolean
}

// Under row security, the server searches an index only with a leakproof operator. A child table does not
// inherit indexes, but a partition does.
const INDEXES = `
SELECT json_build_object('isUnique', indisunique, 'columns', ARRAY(
  SELECT (
    SELECT attname FROM pg_attribute, pg_opclass
    JOIN pg_am ON pg_am.oid = opcmethod
    JOIN pg_amop ON (amopfamily, amoplefttype, amoprighttype, amopstrategy) = (opcfamily, opcintype, opcintype, 3)
    JOIN pg_operator ON pg_operator.oid = amopopr
    JOIN pg_proc ON pg_proc.oid = oprcode
    WHERE (attrelid, attnum, attcollation) = (indrelid, indkey[place], indcollation[place])
      AND pg_opclass.oid = indclass[place] AND amname = 'btree' AND opcdefault
      AND oprnamespace = ANY (SELECT oid FROM pg_namespace WHERE nspname = ANY (current_schemas(true)))
      AND (proleakproof OR NOT row_security_active(indrelid))
  ) FROM generate_series(0, indnkeyatts - 1) AS place ORDER BY place
)) AS description
FROM pg_index JOIN pg_class ON pg_class.oid = indrelid
WHERE indrelid = $1 AND indisvalid AND indpred IS NULL AND (relkind = 'p' OR NOT relhassubclass)`

export async function describeIndexes(transaction: PostgresTransaction, oid: string): Promise<Index[]> {
  const rows = await transaction.query<{ description: string }>(INDEXES, [oid])
  return rows.map(({ description }) => JSON.parse(description))
}

/** Whether a search of the index for one key reads only that key's rows, or at most one other. */
export function findsKey({ columns, isUnique }: Index, key: readonly string[]): boolean {
  if (isUnique && columns.every((name) => name !== null && key.includes(name))) return true
  const leading = columns.slice(0, key.length)
  return key.every((name) => leading.includes(name))
}
