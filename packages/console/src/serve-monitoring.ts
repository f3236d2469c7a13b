import type { Pipeline } from '@onceward/core'
import { checkOptions } from '@onceward/core/internal'
import { Registry } from 'prom-client'
import { collectInto } from './metrics/collect-metrics.ts'
import { type ConsoleServer, LISTEN_OPTIONS, type ListenOptions, listen } from './server/listen.ts'
import type { Routes } from './server/route.ts'
import { catalogOf } from './view/catalog.ts'
import { viewRoutes } from './view/view.ts'
import { healthRoutes } from './workers/health.ts'
import { listOf, type Watched } from './workers/watched.ts'

/** The options of `serveMonitoring()`. */
export interface MonitoringOptions extends ListenOptions {
  /** The registry that receives the pipelines' metrics, and that `/metrics` shows. By default, a new one. */
  readonly registry?: Registry | undefined
}

/**
 * Serves the web console, `/metrics`, `/healthz` and `/readyz` for pipelines that run in this process.
 * Call it before `start()`, so that probes are answered during start-up and no batch goes uncounted.
 */
export async function serveMonitoring(
  pipelines: Pipeline | readonly Pipeline[],
  options: MonitoringOptions,
): Promise<ConsoleServer> {
  const list = listOf('serveMonitoring()', pipelines)
  checkOptions('serveMonitoring()', options, [...LISTEN_OPTIONS, 'registry'])
  return serveWatched(list, list, options)
}

/**
 * Like `serveMonitoring`, for workers that may run in other processes. The page reads the stores of `pipelines`, and
 * the metrics and health checks come from `watched`.
 */
export async function serveWatched(
  pipelines: readonly Pipeline[],
  watched: readonly Watched[],
  { registry = new Registry(), ...address }: MonitoringOptions,
): Promise<ConsoleServer> {
  const catalog = catalogOf(pipelines)
  const stopCollecting = collectInto(registry, watched)
  const routes: Routes = {
    ...viewRoutes(catalog),
    ...healthRoutes(watched),
    '/metrics': { answer: async () => ({ type: registry.contentType, body: await registry.metrics() }) },
  }
  const server = await listen(routes, address).catch((error: unknown) => {
    stopCollecting()
    throw error
  })
  return {
    url: server.url,
    async close() {
      stopCollecting()
      await server.close()
      await catalog.close()
    },
  }
}
