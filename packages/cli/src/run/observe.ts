import type { Watched } from '@onceward/console/internal'
import type { Pipeline } from '@onceward/core'
import { DrainProgress } from './drain-progress.ts'
import type { Reporter } from './reporter.ts'
import { VITALS_EVERY_MS } from './worker-monitor.ts'

/**
 * Serves the console, metrics and health checks until the process ends. The console package is imported here, so that
 * a run without `--port` starts sooner.
 */
export async function serveOnPort(
  pipeline: Pipeline,
  workers: Pick<Watched, 'on' | 'vitals'>,
  address: { readonly port: number; readonly host?: string },
  { logger }: Reporter,
): Promise<void> {
  const { serveWatched } = await import('@onceward/console/internal')
  const watched = { name: pipeline.name, on: workers.on.bind(workers), vitals: () => workers.vitals() }
  const { url } = await serveWatched([pipeline], [watched], { ...address, logger })
  logger.info({ url }, `Serving the console, /metrics, /healthz and /readyz at ${url}`)
}

/** Reports a drain's progress. Returns a function that stops the reports. */
export function showDrain(workers: Pick<Watched, 'on' | 'vitals'>, reporter: Reporter): () => void {
  const drain = new DrainProgress()
  const show = (): void => {
    const vitals = workers.vitals()
    // After a failure no progress is shown, so that the error stays the last line of the output.
    if (vitals.some(({ state }) => state === 'failed')) return
    const progress = drain.measure(vitals, performance.now())
    if (progress) reporter.progress(progress)
  }
  workers.on('batch', ({ ranges }) => drain.committed(ranges))
  const stopWaiting = workers.on('batch', () => {
    stopWaiting()
    show()
  })
  const timer = setInterval(show, VITALS_EVERY_MS)
  return () => {
    clearInterval(timer)
    show()
  }
}
