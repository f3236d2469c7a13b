// The row in `lease_writes` that counts and fences a lease's rewrites of state. See lease/leased-state.ts.

import type { Queryable } from '../connection/transaction.ts'
import { everyBatch } from '../connection/transaction.ts'
import type { Ownership, Scope } from './scope.ts'

const TASK = 'rewrites'

/** The row must exist before the first rewrite, or a claim would have nothing to wait on. */
export async function allowRewrites(db: Queryable, { schema, lease }: Ownership): Promise<void> {
  await db.query(`INSERT INTO "${schema}".lease_writes VALUES ($1, '${TASK}', 0)`, [lease])
}

/** Locks the row until the transaction ends, and returns the number of this rewrite. */
export async function beginRewrite(db: Queryable, { schema, lease }: Ownership): Promise<number> {
  const [row] = await db.query<{ writes: string }>(
    `UPDATE "${schema}".lease_writes SET writes = writes + 1 WHERE lease = $1 AND task = '${TASK}' RETURNING writes`,
    [lease],
  )
  return Number(row?.writes)
}

export async function countRewrites(db: Queryable, { schema, lease }: Ownership): Promise<number> {
  const [row] = await db.query<{ writes: string }>(
    everyBatch(`SELECT writes FROM "${schema}".lease_writes WHERE lease = $1 AND task = '${TASK}'`),
    [lease],
  )
  return Number(row?.writes ?? 0)
}

/** Waits for any rewrite of the leases that this transaction has ended. `now()` is the time at which it began. */
export async function awaitRewrites(db: Queryable, { schema, pipeline }: Scope): Promise<void> {
  await db.query(
    `SELECT FROM "${schema}".lease_writes
     WHERE task = '${TASK}' AND lease IN (SELECT id FROM "${schema}".leases WHERE pipeline = $1 AND ended_at = now())
     FOR UPDATE`,
    [pipeline],
  )
}
