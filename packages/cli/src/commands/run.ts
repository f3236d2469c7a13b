import { jsonReporter } from '../json-reporter.ts'
import { runPipeline } from '../run-pipeline.ts'
import { stopSignal } from '../stop-signal.ts'
import { runSupervised } from '../supervised.ts'
import { supervise } from '../supervisor.ts'
import { terminalReporter } from '../terminal-reporter.ts'

export interface RunOptions {
  readonly drain?: boolean
  readonly workers?: number
  readonly standby?: boolean
  readonly supervised?: boolean
}

/** Returns the exit code. */
export async function run(
  file: string,
  { drain = false, workers, standby, supervised }: RunOptions,
): Promise<number> {
  const signal = stopSignal()
  if (supervised) return Number((await runSupervised(file, drain, signal)) === 'failed')

  const reporter = process.stderr.isTTY ? terminalReporter() : jsonReporter()
  const { outcome, name = 'All workers' } =
    workers !== undefined && workers > 1
      ? { outcome: await supervise({ file, workers, drain }, reporter, signal) }
      : await runPipeline(file, { drain, workers, standby, signal }, reporter)
  if (outcome === 'failed') return 1
  reporter.finish(`${name} ${outcome}`)
  return 0
}
