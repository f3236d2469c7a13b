import { isLive } from './pipeline-state.ts'
import type { PipelineState, Vitals, WorkerView } from './types.ts'

/** A commit that waits longer than this for a replica is not just slow. */
const LONG_WAIT_MS = 3000

/** Says which replica holds the pipeline up, if one does. `worker` is the one that the state stems from. */
export function replicaWaitOf(
  vitals: Vitals,
  state: PipelineState,
  worker: WorkerView | undefined,
): string | undefined {
  const { replication, workers } = vitals
  if (state === 'paused' || !workers.some(isLive)) return undefined
  const isStuck = state === 'stalled' || (state === 'failing' && worker?.error?.code === 'DEADLINE_EXCEEDED')
  if (replication?.synchronousNames) {
    const { synchronousNames, replicas, hasSynchronous, waitingMs } = replication
    // A role that cannot see other backends cannot see them wait, so a stuck worker also counts as a sign.
    if (waitingMs > LONG_WAIT_MS || (isStuck && !hasSynchronous)) {
      const connected = replicas.length > 0 ? `connected: ${replicas.join(', ')}` : 'no replica is connected'
      return `commits wait for the synchronous replica ${synchronousNames}, which does not answer (${connected}), so bring it back or change synchronous_standby_names.`
    }
  }
  // A worker may commit batches between two such errors. So its error also counts if it has delivered nothing since.
  const held = workers.find(
    (each) =>
      isLive(each) &&
      each.error?.code === 'REPLICA_BEHIND' &&
      (each.state === 'retrying' ||
        each.outboxStalledMs > Math.max(LONG_WAIT_MS, each.seenAt - each.error.at)),
  )
  return held?.error?.message
}
