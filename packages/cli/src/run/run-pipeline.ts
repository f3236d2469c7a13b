import type { Logger, Pipeline, StartOptions } from '@onceward/core'
import { locate } from '@onceward/core/internal'

export type Outcome = 'stopped' | 'drained' | 'failed'

export function logFailure(logger: Logger, thrown: unknown): 'failed' {
  const error = locate(thrown)
  logger.error({ code: error.code, err: error }, error.message)
  return 'failed'
}

/** Runs a pipeline in this process. It rejects only with an error that the pipeline has not logged. */
export async function runPipeline(pipeline: Pipeline, options: StartOptions): Promise<Outcome> {
  let reported = false
  pipeline.on('stop', () => {
    reported = true
  })
  try {
    await (await pipeline.start(options)).done
    return options.signal?.aborted ? 'stopped' : 'drained'
  } catch (error) {
    if (reported) return 'failed'
    throw error
  }
}
