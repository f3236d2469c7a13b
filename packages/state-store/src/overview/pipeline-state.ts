import { recentMs } from './trends.ts'
import type { PipelineState, Vitals, WorkerView } from './types.ts'

const STALLED_AFTER_MS = 15_000

export const isLive = ({ state }: WorkerView): boolean => !['stopped', 'failed', 'dead'].includes(state)

/** The state, and the worker that it stems from. */
export function stateOf(vitals: Vitals): { readonly state: PipelineState; readonly worker?: WorkerView } {
  const { now, paused, profile, workers, batches } = vitals
  const live = workers.filter(isLive)
  if (paused) return { state: 'paused' }
  if (live.length === 0) return endOf(vitals)

  const retrying = live.find(({ state }) => state === 'retrying')
  if (retrying) return { state: 'failing', worker: retrying }
  const running = live.filter(({ state }) => state === 'running')
  const patienceMs = Math.max(STALLED_AFTER_MS + (profile?.intervalMs ?? 0), recentMs(vitals))
  const stalled = running.find(({ seenAt, activeAt }) => seenAt - activeAt > patienceMs)
  if (stalled) return { state: 'stalled', worker: stalled }
  if (running.length === 0) return { state: 'starting' }
  const since = now - recentMs(vitals)
  const isBusy =
    vitals.lag > 0 || batches.some(({ committedAt, records }) => committedAt > since && records > 0)
  return { state: isBusy ? 'running' : 'idle' }
}

/** Only the workers that were still there when the last one started say how the pipeline ended. */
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
