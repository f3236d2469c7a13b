import type { PipelineActivity } from '@onceward/core'
import type { Queryable } from '../connection/transaction.ts'
import { diagnose } from '../overview/diagnose.ts'
import { isLive } from '../overview/pipeline-state.ts'
import { readOutbox } from '../overview/read-detail.ts'
import { readVitals, type StoredVitals } from '../overview/read-vitals.ts'
import { measure } from '../overview/select.ts'
import { recordsPerSecond } from '../overview/trends.ts'
import type { Scope } from '../sql/scope.ts'

const timeOf = (ms: number | null | undefined): Date | null => (ms ? new Date(ms) : null)

/** The pipeline's activity, with the same diagnosis as the console shows. The pipeline must exist in the store. */
export async function readActivity(db: Queryable, scope: Scope): Promise<PipelineActivity> {
  const vitals = (await readVitals(db, scope)) as StoredVitals
  const { state, sentence } = diagnose(vitals)
  const [error] = vitals.workers.flatMap((worker) => worker.error ?? []).sort((a, b) => b.at - a.at)
  const count = async (table: string): Promise<number> => {
    const rows = { from: `"${scope.schema}".${table} WHERE pipeline = $1`, order: 'id' }
    return (await measure(db, rows, [scope.pipeline])).count
  }
  const outbox = await readOutbox(db, scope)
  return {
    state,
    diagnosis: sentence,
    workers: vitals.workers.filter(isLive).map(({ host, pid, state, partitions, seenAt }) => ({
      host,
      pid,
      state,
      partitions,
      seenAt: new Date(seenAt),
    })),
    recordsPerSecond: recordsPerSecond(vitals),
    lastCommitAt: timeOf(vitals.batches.at(-1)?.committedAt),
    lastError: error ? { ...error, at: new Date(error.at) } : null,
    deadLetters: await count('dead_letters'),
    gaps: await count('gaps'),
    outbox: { entries: outbox.count, oldestAt: timeOf(outbox.oldestAt) },
  }
}
