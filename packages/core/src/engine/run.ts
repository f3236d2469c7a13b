import { checkStoreFits } from '../graph/check-store.ts'
import { warningsOf } from '../graph/warnings.ts'
import { clusterOf, type Mode } from '../group/crew.ts'
import { checkShareable } from '../group/placement.ts'
import { checkFlag, checkFunction, checkInteger, checkOptions, invalidOption } from '../options/checks.ts'
import { consoleLogger, type Logger } from '../ports/logger.ts'
import { Runner, type RunnerOptions, type RunStatus } from './runner.ts'
import { inBackground } from './waiting.ts'

/** The options of `pipeline.start()`. */
export interface StartOptions {
  /** Process what is there at the start, then end. Default false. */
  readonly drain?: boolean
  /**
   * Join the pipeline's group with this many workers, and share the work with those of other processes. The
   * workers of one process share a thread, so the usual value is 1, in as many processes as there are cores.
   */
  readonly workers?: number
  /** Run as a single worker, but only while no other copy that was started this way does. Default false. */
  readonly standby?: boolean
  /** Aborting it does what `stop()` does. */
  readonly signal?: AbortSignal
  /** By default, warnings and errors go to the console. */
  readonly logger?: Logger
}

/** A pipeline that has been started. */
export interface Run {
  /** Resolves when the run is stopped or drained. Rejects with the error that ended it otherwise. */
  readonly done: Promise<void>
  /** With several workers, that of the one that is worst off. */
  readonly status: RunStatus
  /** Commits the batch in flight and releases all connections. Settles like `done`. */
  stop(): Promise<void>
}

type Definition = Pick<RunnerOptions, 'settings' | 'graph' | 'listeners'>

const WORST_FIRST: readonly RunStatus['state'][] = [
  'failed',
  'retrying',
  'starting',
  'paused',
  'running',
  'standby',
  'stopped',
]

/** `runners` gains those of this run, and loses those that have ended. */
export async function startRun(
  definition: Definition,
  runners: Set<Runner>,
  options: StartOptions,
): Promise<Run> {
  checkOptions('start()', options, ['drain', 'workers', 'standby', 'signal', 'logger'])
  const { drain = false, workers = 1, signal, logger = consoleLogger } = options
  checkFlag('drain', drain)
  checkFlag('standby', options.standby)
  checkInteger('workers', workers, 1, 1000)
  if (signal !== undefined && typeof signal?.addEventListener !== 'function')
    throw invalidOption('signal', 'an AbortSignal', signal)
  // A missing method would otherwise show only when there is a failure to report.
  for (const level of ['debug', 'info', 'warn', 'error'] as const)
    checkFunction(`logger.${level}`, logger?.[level])
  definition.graph.freeze()
  checkStoreFits(definition.graph, definition.settings)
  const mode = modeOf(definition, options)
  for (const { operator, message } of warningsOf(definition.graph))
    logger.warn({ pipeline: definition.settings.name, operator }, message)

  const stopping = new AbortController()
  const requestStop = (): void => stopping.abort()
  if (signal?.aborted) requestStop()
  signal?.addEventListener('abort', requestStop)

  for (const runner of runners)
    if (['stopped', 'failed'].includes(runner.status.state)) runners.delete(runner)
  const started = Array.from({ length: workers }, () => {
    let onReady = (): void => {}
    const ready = new Promise<void>((resolve) => {
      onReady = resolve
    })
    const runner = new Runner({ ...definition, logger, mode, drain, stopping: stopping.signal, onReady })
    runners.add(runner)
    const ended = runner.run()
    ended.then(onReady, requestStop)
    return { runner, ready, ended }
  })
  const endings = started.map(({ ended }) => ended)
  const done = inBackground(
    Promise.allSettled(endings).then(async () => {
      signal?.removeEventListener('abort', requestStop)
      await Promise.all(endings)
    }),
  )
  await Promise.race([Promise.all(started.map(({ ready }) => ready)), done])
  return {
    done,
    get status() {
      const rank = ({ state }: RunStatus): number => WORST_FIRST.indexOf(state)
      return started.map(({ runner }) => runner.status).reduce((a, b) => (rank(b) < rank(a) ? b : a))
    },
    stop() {
      requestStop()
      return done
    },
  }
}

function modeOf({ graph, settings }: Definition, { workers, standby }: StartOptions): Mode {
  if (workers === undefined && !standby) return 'alone'
  if (workers !== undefined && standby)
    throw invalidOption('standby', 'left out where workers is given', standby)
  if (!clusterOf(graph)) {
    throw graph.invalid(
      'Workers and standbys find each other through Kafka, but no source reads Kafka',
      'Run a single worker.',
    )
  }
  if (settings.store.offsetsOnly) {
    throw graph.invalid(
      'The store keeps only offsets, so it cannot tell which worker may commit',
      'Use postgresStore().',
    )
  }
  if (standby) return 'standby'
  checkShareable(graph)
  return 'group'
}
