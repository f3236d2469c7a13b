import type { Pipeline } from '@onceward/core'
import { locate } from '@onceward/core/connector'
import { jsonReporter } from '../json-reporter.ts'
import { loadPipeline } from '../load-pipeline.ts'
import { stopSignal } from '../stop-signal.ts'
import { terminalReporter } from '../terminal-reporter.ts'

/** Returns the exit code. */
export async function run(file: string, { drain = false }: { drain?: boolean }): Promise<number> {
  const signal = stopSignal()
  const reporter = process.stderr.isTTY ? terminalReporter() : jsonReporter()
  let pipeline: Pipeline
  let reported = false
  try {
    pipeline = await loadPipeline(file)
    pipeline.on('batch', reporter.batch)
    pipeline.on('stop', () => {
      reported = true
    })
    const { done } = await pipeline.start({ drain, signal, logger: reporter.logger })
    await done
  } catch (thrown) {
    // A pipeline that got to run has logged its own error.
    const error = locate(thrown)
    if (!reported) reporter.logger.error({ code: error.code, err: error }, error.message)
    return 1
  }
  reporter.finish(`${pipeline.name} ${signal.aborted ? 'stopped' : 'drained'}`)
  return 0
}
