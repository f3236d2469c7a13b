import type { Settings } from '../settings.ts'
import { type Description, describe } from './describe.ts'
import type { Graph } from './graph.ts'

/** What a claim stores, so that the pipeline can be shown with no access to its code. */
export interface Profile extends Omit<Description, 'pipeline'> {
  /** Left out for a continuous trigger. */
  readonly intervalMs?: number
  /** How long backpressure lets a batch's slowest phase take. Left out if it is off. */
  readonly targetMs?: number
  readonly stuckAfterMs: number
  readonly maxRecords: number
  readonly maxBytes: number
  readonly maxRatePerPartition?: number
}

export function profileOf(settings: Settings, graph: Graph): Profile {
  const { name, store, intervalMs, stuckAfterMs, size, maxBytes, maxRatePerPartition } = settings
  const { nodes, paths } = describe(name, graph, store)
  const { targetMs, maxRecords } = size
  return { nodes, paths, intervalMs, targetMs, stuckAfterMs, maxRecords, maxBytes, maxRatePerPartition }
}
