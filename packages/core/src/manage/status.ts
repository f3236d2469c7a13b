import type { PipelineActivity } from '../ports/management.ts'
import type { Managed } from './common/managed.ts'
import { type OffsetsReport, showOffsets } from './offsets/show-offsets.ts'

/** A pipeline at a glance. */
export interface PipelineStatus extends PipelineActivity, OffsetsReport {
  /** Its name. */
  readonly pipeline: string
  /** A worker has claimed partitions in this store. */
  readonly hasRun: boolean
  /** 1, plus one for each reset. */
  readonly generation: number
  /** Null unless it is paused. */
  readonly pausedAt: Date | null
}

const UNKNOWN: PipelineActivity = {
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
