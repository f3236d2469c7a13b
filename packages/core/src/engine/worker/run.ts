import { checkShareable } from '../../distribution/placement.ts'
import { warningsOf } from '../../graph/warnings.ts'
import type { Logger } from '../../ports/logger.ts'
import type { RunStatus } from '../../ports/status-log.ts'
import {
  checkFlag,
  checkFunction,
  checkInteger,
  checkOptions,
  invalidOption,
} from '../../shared/option-checks.ts'
import { consoleLogger } from '../defaults.ts'
import { clusterOf, type Mode } from '../group/group-member.ts'
import { inBackground } from '../waiting.ts'
import { checkStoreFits } from './check-store.ts'
import type { Purpose } from './worker.ts'
import { Worker, type WorkerOptions } from './worker.ts'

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
  /** Commits the batch in flight and releases all connections. Resolves or rejects like `done`. */
  stop(): Promise<void>
}

type Definition = Pick<WorkerOptions, 'settings' | 'graph' | 'listeners'>

const WORST_FIRST: readonly RunStatus['state'][] = [
  'failed',
  'retrying',
  'starting',
  'paused',
  'running',
  'standby',
  'stopped',
]

/** Adds the workers of this run to `known`, and removes from it those of earlier runs that have ended. */
export async function startRun(
  definition: Definition,
  known: Set<Worker>,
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

  for (const worker of known) if (['stopped', 'failed'].includes(worker.status.state)) known.delete(worker)
  const purpose: Purpose = { kind: drain ? 'drain' : 'follow' }
  const started = Array.from({ length: workers }, () => {
    let onReady = (): void => {}
    const ready = new Promise<void>((resolve) => {
      onReady = resolve
    })
    const worker = new Worker({ ...definition, logger, mode, purpose, stopping: stopping.signal, onReady })
    known.add(worker)
    const ended = worker.run()
    ended.then(onReady, requestStop)
    return { worker, ready, ended }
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
      return started.map(({ worker }) => worker.status).reduce((a, b) => (rank(b) < rank(a) ? b : a))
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
  if (!settings.store.capabilities.transactions) {
    throw graph.invalid(
      'The store keeps only offsets, so it cannot tell which worker may commit',
      'Use postgresStore().',
    )
  }
  if (standby) return 'standby'
  checkShareable(graph)
  return 'group'
}
