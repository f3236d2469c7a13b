import type { Pipeline, WorkerVitals } from '@onceward/core'
import { type Route, type Routes, textReply } from '../server/route.ts'
import { listOf, type Watched } from './watched.ts'

/** What `/healthz` and `/readyz` report. */
export interface Health {
  /** No worker has failed or is stuck. */
  readonly healthy: boolean
  /** `healthy` is true, no worker is starting or retrying, and at least one has not stopped. */
  readonly ready: boolean
  /** One line for each pipeline, such as `ledger: running`. The lines never contain a record or an error's text. */
  readonly lines: readonly string[]
}

/** The health of the workers in this process, for a server of your own. It does no I/O. */
export function healthOf(pipelines: Pipeline | readonly Pipeline[]): Health {
  return combinedHealth(listOf('healthOf()', pipelines))
}

export function combinedHealth(pipelines: readonly Watched[]): Health {
  const each = pipelines.map((pipeline) => pipelineHealth(pipeline.name, pipeline.vitals()))
  return {
    healthy: each.every(({ healthy }) => healthy),
    ready: each.every(({ ready }) => ready),
    lines: each.flatMap(({ lines }) => lines),
  }
}

export function healthRoutes(pipelines: readonly Watched[]): Routes {
  const probe = (check: 'healthy' | 'ready'): Route => ({
    // These routes are open, because a Kubernetes probe has no token and sends the pod's address as the Host header.
    open: true,
    answer({ trusted }) {
      const { [check]: passes, lines } = combinedHealth(pipelines)
      const headline = passes ? check : `not ${check}`
      return textReply(passes ? 200 : 503, [headline, ...(trusted ? lines : [])].join('\n'))
    },
  })
  return { '/healthz': probe('healthy'), '/readyz': probe('ready') }
}

function pipelineHealth(name: string, workers: readonly WorkerVitals[]): Health {
  const healthy = workers.every((worker) => worker.state !== 'failed' && !whyStuck(worker))
  const live = workers.filter(({ state }) => state !== 'stopped')
  const ready =
    healthy && live.length > 0 && live.every(({ state }) => state !== 'starting' && state !== 'retrying')
  return { healthy, ready, lines: [`${name}: ${workers.map(describe).join('; ') || 'not started'}`] }
}

function whyStuck({ stalledMs, outbox, stuckAfterMs }: WorkerVitals): string | undefined {
  const seconds = (ms: number): string => `${Math.ceil(ms / 1000)} s`
  if (outbox.stalledMs > stuckAfterMs) return `no delivery from the outbox for ${seconds(outbox.stalledMs)}`
  return stalledMs > stuckAfterMs ? `no progress for ${seconds(stalledMs)}` : undefined
}

function describe(worker: WorkerVitals): string {
  const stuck = whyStuck(worker)
  return `${worker.state}${worker.errorCode ? ` (${worker.errorCode})` : ''}${stuck ? `, stuck: ${stuck}` : ''}`
}
