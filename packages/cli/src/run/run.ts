import type { Pipeline } from '@onceward/core'
import { flushTraces } from '@onceward/core/internal'
import { loadPipeline } from '../load-pipeline.ts'
import { stopSignal } from '../stop-signal.ts'
import { jsonReporter } from './json-reporter.ts'
import { serveOnPort, showDrain } from './observe.ts'
import type { Reporter } from './reporter.ts'
import { logFailure, type Outcome, runPipeline } from './run-pipeline.ts'
import { runSupervised } from './supervised.ts'
import { supervise } from './supervisor.ts'
import { terminalReporter } from './terminal-reporter.ts'
import { WorkerMonitor } from './worker-monitor.ts'

export interface RunOptions {
  readonly drain?: boolean
  readonly workers?: number
  readonly standby?: boolean
  readonly port?: number
  readonly host?: string
  readonly supervised?: boolean
}

/** The workers of this command, in this process or in processes of their own. */
interface Job {
  readonly name: string
  readonly workers: Pick<Pipeline, 'on' | 'vitals'>
  run(): Promise<Outcome>
}

/** How long the exit waits for traces to be sent, in case their exporter is down. */
const FLUSH_TRACES_MS = 5000

/** Returns the exit code. */
export const run = (file: string, options: RunOptions): Promise<number> =>
  runToEnd(file, options).finally(() => flushTraces(FLUSH_TRACES_MS))

async function runToEnd(file: string, options: RunOptions): Promise<number> {
  const { drain = false, port, host, supervised } = options
  const signal = stopSignal()
  if (supervised) return Number((await runSupervised(file, drain, signal)) === 'failed')

  const reporter = process.stderr.isTTY ? terminalReporter() : jsonReporter()
  try {
    const job = await jobFor(file, options, reporter, signal)
    // A supervisor loads the pipeline file only here, because the console reads the pipeline's store.
    if (port !== undefined) await serveOnPort(await loadPipeline(file), job.workers, { port, host }, reporter)
    const stopShowing = drain ? showDrain(job.workers, reporter) : undefined
    const outcome = await job.run().finally(stopShowing)
    reporter.finish(outcome === 'failed' ? undefined : `${job.name} ${outcome}`)
    return Number(outcome === 'failed')
  } catch (error) {
    logFailure(reporter.logger, error)
    return 1
  }
}

async function jobFor(
  file: string,
  options: RunOptions,
  reporter: Reporter,
  signal: AbortSignal,
): Promise<Job> {
  const { drain = false, workers, standby } = options
  if (workers !== undefined && workers > 1) {
    const monitor = new WorkerMonitor(workers)
    return {
      name: 'All workers',
      workers: monitor,
      run: () => supervise({ file, workers, drain, monitor }, reporter, signal),
    }
  }
  const pipeline = await loadPipeline(file)
  pipeline.on('batch', reporter.batch)
  const start = { drain, workers, standby, signal, logger: reporter.logger }
  return { name: pipeline.name, workers: pipeline, run: () => runPipeline(pipeline, start) }
}
