import type { Pipeline } from '@onceward/core'
import { checkOptions, invalidOption } from '@onceward/core/internal'
import { type Registry, register } from 'prom-client'
import { checkDistinct, listOf, type Watched } from '../workers/watched.ts'
import { eventMetrics } from './event-metrics.ts'
import { vitalsMetrics } from './vitals-metrics.ts'

/** The options of `collectMetrics()`. */
export interface MetricsOptions {
  /** By default, prom-client's global registry. */
  readonly registry?: Registry | undefined
}

interface Collector {
  readonly pipelines: Set<Watched>
  readonly follow: (pipeline: Watched) => () => void
}

/** A registry accepts each metric name only once, so all pipelines of a registry share one set of metrics. */
const collectors = new WeakMap<Registry, Collector>()

/** Adds the metrics of pipelines to a prom-client registry. Returns a function that stops collecting them. */
export function collectMetrics(
  pipelines: Pipeline | readonly Pipeline[],
  options: MetricsOptions = {},
): () => void {
  checkOptions('collectMetrics()', options, ['registry'])
  return collectInto(options.registry ?? register, listOf('collectMetrics()', pipelines))
}

export function collectInto(registry: Registry, added: readonly Watched[]): () => void {
  const { pipelines, follow } = collectorOf(registry)
  checkDistinct([...pipelines, ...added])
  const removers = added.map((pipeline) => {
    pipelines.add(pipeline)
    const unfollow = follow(pipeline)
    return () => {
      pipelines.delete(pipeline)
      unfollow()
    }
  })
  return () => {
    for (const remove of removers.splice(0)) remove()
  }
}

function collectorOf(registry: Registry): Collector {
  if (typeof registry?.getSingleMetric !== 'function') {
    throw invalidOption('registry', 'a Registry of prom-client', registry)
  }
  const known = collectors.get(registry)
  // The user may have cleared the registry since the metrics were registered.
  if (known && registry.getSingleMetric('onceward_workers')) return known
  const collector = { pipelines: new Set<Watched>(), follow: eventMetrics(registry) }
  vitalsMetrics(registry, collector.pipelines)
  collectors.set(registry, collector)
  return collector
}
