import { OncewardError } from '@onceward/core'
import { LEASE_RETENTION_MS, type SourcePartition, type StoredLease } from '@onceward/core/internal'
import { textArray } from '../connection/binary-array.ts'
import type { Queryable } from '../connection/transaction.ts'
import type { Ownership, Scope } from './scope.ts'

/** Both are null where a join has found no lease. */
export type LeaseRow = Record<'commits' | 'ended', string | null>

export const LEASE_COLUMNS = 'commits, ended_at IS NOT NULL AS ended'

export const storedLeaseOf = (row: LeaseRow | undefined): StoredLease | undefined =>
  row?.commits ? { commits: Number(row.commits), ended: row.ended === 't' } : undefined

/** The task in `lease_writes` for the transactions of sources and sinks. */
export const CONNECTORS_TASK = 'connectors'

/** SQL for the count of connectors' writes under the lease whose id is in `parameter`. It is null if there are none. */
export const storedConnectorWrites = (schema: string, parameter: string): string =>
  `(SELECT writes FROM "${schema}".lease_writes WHERE lease = ${parameter} AND task = '${CONNECTORS_TASK}')`

/** The result of a read, and the lease's row as the same server had it. */
export interface LeasedRead<Result> {
  readonly result: Result
  readonly lease: StoredLease | undefined
}

interface NewLease {
  readonly epoch: bigint
  readonly worker: string
  /** The partitions that its commits lock, or `undefined` for all. */
  readonly held: readonly SourcePartition[] | undefined
  /** The partitions that its claim takes from other leases, or `undefined` for all. */
  readonly taken: readonly SourcePartition[] | undefined
}

/**
 * Ends the worker's earlier leases and those that lose a partition, deletes those past their retention, and
 * returns the id of a new one. The partitions that are taken must be locked.
 */
export async function beginLease(
  db: Queryable,
  { schema, pipeline }: Scope,
  lease: NewLease,
): Promise<string> {
  const keysOf = (partitions: NewLease['held']): Buffer | null =>
    partitions
      ? textArray(
          partitions.map(({ source, topic, partition }) => JSON.stringify([source, topic, partition])),
        )
      : null
  const [begun] = await db.query<{ id: string }>(
    `WITH ended AS (
       UPDATE "${schema}".leases SET ended_at = now()
       WHERE pipeline = $1 AND ended_at IS NULL AND (worker = $3 OR coalesce(partitions && $5::text[], true))
     ), expired AS (
       DELETE FROM "${schema}".leases
       WHERE pipeline = $1 AND ended_at < now() - interval '${LEASE_RETENTION_MS / 1000} s' RETURNING id
     ), expired_writes AS (
       DELETE FROM "${schema}".lease_writes WHERE lease IN (TABLE expired)
     )
     INSERT INTO "${schema}".leases (pipeline, epoch, worker, partitions) VALUES ($1, $2, $3, $4::text[]) RETURNING id`,
    [pipeline, lease.epoch, lease.worker, keysOf(lease.held), keysOf(lease.taken)],
  )
  return begun?.id as string
}

export async function readLease(
  db: Queryable,
  { schema, lease }: Ownership,
): Promise<StoredLease | undefined> {
  const [row] = await db.query<LeaseRow>(`SELECT ${LEASE_COLUMNS} FROM "${schema}".leases WHERE id = $1`, [
    lease,
  ])
  return storedLeaseOf(row)
}

/** The leases with these ids. It refuses to ask a replica, where a missing commit may only not have arrived yet. */
export async function findLeases(
  db: Queryable,
  { schema }: Scope,
  ids: readonly string[],
): Promise<Map<string, StoredLease>> {
  const rows = await db.query<LeaseRow & { id: string | null; replica: string }>(
    `SELECT replica, id, ${LEASE_COLUMNS}
     FROM pg_is_in_recovery() AS replica LEFT JOIN "${schema}".leases ON id = ANY ($1::uuid[])`,
    [ids],
  )
  if (rows[0]?.replica === 't') {
    throw new OncewardError('STORE_UNAVAILABLE', 'The connection leads to a read-only replica', {
      remedy: 'During a failover this passes. Otherwise, connect to the primary.',
    })
  }
  return new Map(rows.flatMap((row) => (row.id ? [[row.id, storedLeaseOf(row) as StoredLease]] : [])))
}
