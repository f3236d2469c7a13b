import type { Activity } from '../ports/management.ts'
import type { Managed } from './managed.ts'
import { type OffsetsReport, showOffsets } from './show-offsets.ts'

/** A pipeline at a glance. */
export interface PipelineStatus extends Activity, OffsetsReport {
  readonly pipeline: string
  readonly hasRun: boolean
  readonly generation: number
  readonly pausedAt: Date | null
}

const UNKNOWN: Activity = {
  state: 'new',
  diagnosis: 'Not started: the pipeline has never run on this store.',
  workers: [],
  recordsPerSecond: 0,
  lastCommitAt: null,
  lastError: null,
  deadLetters: 0,
  gaps: 0,
  outbox: { entries: 0, oldestAt: null },
}

export async function status(managed: Managed): Promise<PipelineStatus> {
  const offsets = await showOffsets(managed)
  return managed.read(async (view) => ({
    pipeline: managed.settings.name,
    hasRun: view?.hasRun ?? false,
    generation: view?.generation ?? 1,
    pausedAt: view?.pausedAt ?? null,
    ...((await view?.activity()) ?? UNKNOWN),
    ...offsets,
  }))
}
