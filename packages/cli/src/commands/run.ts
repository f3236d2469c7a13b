import type { Pipeline } from '@onceward/core'
import { flushTraces } from '@onceward/core/internal'
import { type Command, InvalidArgumentError, Option } from 'commander'
import { hostOption, portOption } from '../address-options.ts'
import { exitWith } from '../exit.ts'
import { Fleet } from '../fleet.ts'
import { jsonReporter } from '../json-reporter.ts'
import { loadPipeline } from '../load-pipeline.ts'
import { serveOnPort, showDrain } from '../observe.ts'
import type { Reporter } from '../reporter.ts'
import { logFailure, type Outcome, runPipeline } from '../run-pipeline.ts'
import { stopSignal } from '../stop-signal.ts'
import { runSupervised } from '../supervised.ts'
import { supervise } from '../supervisor.ts'
import { terminalReporter } from '../terminal-reporter.ts'

interface RunOptions {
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

/** An exporter that is down must not hold up the exit for long. */
const FLUSH_TRACES_MS = 5000

function workerCount(text: string): number {
  if (/^[1-9]\d{0,2}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('It must be a whole number from 1 to 999.')
}

export function addRun(program: Command): void {
  program
    .command('run')
    .description('run a pipeline until SIGTERM or Ctrl-C, which finish the batch in flight')
    .argument('<file>', 'a .ts or .js module whose default export is a pipeline')
    .option('--drain', 'process what is there at the start, then exit')
    .option(
      '--workers <n>',
      'run n processes, which share the work with those on other machines',
      workerCount,
    )
    .addOption(
      new Option('--standby', 'run alone, but only while no other copy with this flag does').conflicts(
        'workers',
      ),
    )
    .addOption(portOption('serve the web console, /metrics, /healthz and /readyz'))
    .addOption(hostOption())
    .addOption(new Option('--supervised').hideHelp())
    .action(async (file: string, options: RunOptions, command: Command) => {
      if (options.host !== undefined && options.port === undefined)
        command.error("error: option '--host' needs '--port'")
      const code = await run(file, options)
      await flushTraces(FLUSH_TRACES_MS)
      exitWith(code)
    })
}

/** Returns the exit code. */
async function run(file: string, options: RunOptions): Promise<number> {
  const { drain = false, port, host, supervised } = options
  const signal = stopSignal()
  if (supervised) return Number((await runSupervised(file, drain, signal)) === 'failed')

  const reporter = process.stderr.isTTY ? terminalReporter() : jsonReporter()
  try {
    const job = await jobFor(file, options, reporter, signal)
    // A supervisor needs the file only for this: the page reads the pipeline's store.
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
    const fleet = new Fleet(workers)
    return {
      name: 'All workers',
      workers: fleet,
      run: () => supervise({ file, workers, drain, fleet }, reporter, signal),
    }
  }
  const pipeline = await loadPipeline(file)
  pipeline.on('batch', reporter.batch)
  const start = { drain, workers, standby, signal, logger: reporter.logger }
  return { name: pipeline.name, workers: pipeline, run: () => runPipeline(pipeline, start) }
}
