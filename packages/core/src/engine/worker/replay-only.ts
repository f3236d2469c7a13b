import type { Logger } from '../../ports/logger.ts'
import { locate } from '../../shared/errors.ts'
import { Listeners } from '../health/events.ts'
import { Worker, type WorkerOptions } from './worker.ts'

const GIVE_UP_AFTER_MS = 10_000

/**
 * Runs the pipeline for its queued dead letters, and reads no new input. It claims only if nobody has claimed since
 * `epoch`, and does not become the recorded owner. So a worker that was thought to be gone can claim again, and this
 * run then ends with `made way`.
 */
export async function replayWithoutWorker(
  { settings, graph, logger }: Pick<WorkerOptions, 'settings' | 'graph' | 'logger'>,
  epoch: bigint,
): Promise<'finished' | 'made way'> {
  graph.freeze()
  const silent = (): void => {}
  const warn: Logger['warn'] = (fields, message) => {
    if ((fields as { code?: string }).code !== 'STORE_CHANGED') logger.warn(fields, message)
  }
  const worker = new Worker({
    settings: { ...settings, giveUpAfterMs: settings.giveUpAfterMs ?? GIVE_UP_AFTER_MS },
    graph,
    listeners: new Listeners(),
    logger: { debug: silent, info: silent, warn, error: silent },
    mode: 'alone',
    purpose: { kind: 'replay-only', epoch },
    stopping: new AbortController().signal,
    onReady: silent,
  })
  try {
    await worker.run()
    return 'finished'
  } catch (error) {
    if (['FENCED', 'PAUSED'].includes(locate(error).code)) return 'made way'
    throw error
  }
}
