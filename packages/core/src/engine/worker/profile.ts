import { describe } from '../../graph/describe.ts'
import type { Graph } from '../../graph/graph.ts'
import type { Profile } from '../../ports/profile.ts'
import type { Settings } from '../settings.ts'

export function profileOf(settings: Settings, graph: Graph): Profile {
  const { name, store, intervalMs, stuckAfterMs, size, maxBytes, maxRatePerPartition } = settings
  const { nodes, paths } = describe(name, graph, store)
  const { targetMs, maxRecords } = size
  return { nodes, paths, intervalMs, targetMs, stuckAfterMs, maxRecords, maxBytes, maxRatePerPartition }
}
