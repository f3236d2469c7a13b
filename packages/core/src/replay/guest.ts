import { Listeners } from '../engine/events.ts'
import { Runner, type RunnerOptions } from '../engine/runner.ts'
import { locate } from '../errors.ts'
import type { Logger } from '../ports/logger.ts'

const GIVE_UP_AFTER_MS = 10_000

/**
 * Runs the pipeline for its queued dead letters, and reads no new input. A guest claims only if nobody has since
 * `epoch`, and takes nothing over: a worker that was thought gone claims again, and the guest makes way.
 */
export async function replayAsGuest(
  { settings, graph, logger }: Pick<RunnerOptions, 'settings' | 'graph' | 'logger'>,
  epoch: bigint,
): Promise<'finished' | 'made way'> {
  graph.freeze()
  const silent = (): void => {}
  const warn: Logger['warn'] = (fields, message) => {
    if ((fields as { code?: string }).code !== 'STORE_CHANGED') logger.warn(fields, message)
  }
  const runner = new Runner({
    settings: { ...settings, giveUpAfterMs: settings.giveUpAfterMs ?? GIVE_UP_AFTER_MS },
    graph,
    listeners: new Listeners(),
    logger: { debug: silent, info: silent, warn, error: silent },
    mode: 'alone',
    guestAfter: epoch,
    drain: true,
    stopping: new AbortController().signal,
    onReady: silent,
  })
  try {
    await runner.run()
    return 'finished'
  } catch (error) {
    if (['FENCED', 'PAUSED'].includes(locate(error).code)) return 'made way'
    throw error
  }
}
