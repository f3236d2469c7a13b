import { recentMs } from './trends.ts'
import type { PipelineState, Vitals, WorkerView } from './types.ts'

export const isLive = ({ state }: WorkerView): boolean => !['stopped', 'failed', 'dead'].includes(state)

/** How long a batch has been under way, if that is far longer than usual, and otherwise 0. */
export function overdueOf(vitals: Vitals): number {
  const overdueMs = Math.max(0, ...vitals.workers.filter(isLive).map(({ stalledMs }) => stalledMs))
  return overdueMs > recentMs(vitals) ? overdueMs : 0
}

/** The state, and the worker that it stems from. */
export function stateOf(vitals: Vitals): { readonly state: PipelineState; readonly worker?: WorkerView } {
  const { now, paused, profile, workers, batches } = vitals
  const live = workers.filter(isLive)
  if (paused) return { state: 'paused' }
  if (live.length === 0) return endOf(vitals)

  const retrying = live.find(({ state }) => state === 'retrying')
  if (retrying) return { state: 'failing', worker: retrying }
  const running = live.filter(({ state }) => state === 'running')
  const stuckAfterMs = profile?.stuckAfterMs ?? Number.POSITIVE_INFINITY
  const stalled = live.find((worker) => Math.max(worker.stalledMs, worker.outboxStalledMs) > stuckAfterMs)
  if (stalled) return { state: 'stalled', worker: stalled }
  if (running.length === 0) return { state: 'starting' }
  const since = now - recentMs(vitals)
  const isBusy =
    vitals.lag > 0 ||
    overdueOf(vitals) > 0 ||
    batches.some(({ committedAt, records }) => committedAt > since && records > 0)
  return { state: isBusy ? 'running' : 'idle' }
}

/** How a pipeline with no live worker ended. Workers that were gone before the newest one started do not count. */
function endOf({ workers, profile }: Vitals): ReturnType<typeof stateOf> {
  const [newest] = workers
  if (!newest) return { state: profile ? 'stopped' : 'new' }
  const last = workers.filter(({ seenAt }) => seenAt >= newest.startedAt).sort((a, b) => b.seenAt - a.seenAt)
  // A worker that was fenced has only made way for another.
  const failed = last.find(({ state, error }) => state === 'failed' && error?.code !== 'FENCED')
  if (failed) return { state: 'failed', worker: failed }
  const worker = last.find(({ state }) => state !== 'failed')
  return { state: worker?.state === 'dead' ? 'dead' : 'stopped', worker }
}
