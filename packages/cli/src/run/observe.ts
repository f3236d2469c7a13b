import type { Watched } from '@onceward/console/internal'
import type { Pipeline } from '@onceward/core'
import { DrainProgress } from './drain-progress.ts'
import { VITALS_EVERY_MS } from './fleet.ts'
import type { Reporter } from './reporter.ts'

/** Serves the console, metrics and health checks until the process ends. Their package is loaded only now, since it slows a start. */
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

/** Reports a drain's progress until the result is called. */
export function showDrain(workers: Pick<Watched, 'on' | 'vitals'>, reporter: Reporter): () => void {
  const drain = new DrainProgress()
  const show = (): void => {
    const vitals = workers.vitals()
    // The error is to be the last line.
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
