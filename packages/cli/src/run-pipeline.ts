import type { StartOptions } from '@onceward/core'
import { locate } from '@onceward/core/connector'
import { loadPipeline } from './load-pipeline.ts'
import type { Reporter } from './reporter.ts'

export type Outcome = 'stopped' | 'drained' | 'failed'

/** Runs a pipeline file in this process. A failure has been logged by the time this resolves. */
export async function runPipeline(
  file: string,
  options: StartOptions,
  { logger, batch }: Pick<Reporter, 'logger' | 'batch'>,
): Promise<{ outcome: Outcome; name?: string }> {
  let reported = false
  try {
    const pipeline = await loadPipeline(file)
    pipeline.on('batch', batch)
    pipeline.on('stop', () => {
      reported = true
    })
    await (await pipeline.start({ ...options, logger })).done
    return { outcome: options.signal?.aborted ? 'stopped' : 'drained', name: pipeline.name }
  } catch (thrown) {
    // A pipeline that got to run has logged its own error.
    const error = locate(thrown)
    if (!reported) logger.error({ code: error.code, err: error }, error.message)
    return { outcome: 'failed' }
  }
}
