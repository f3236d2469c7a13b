import { randomUUID } from 'node:crypto'
import { counted } from '../counted.ts'
import { locate, OncewardError } from '../errors.ts'
import type { Graph } from '../graph/graph.ts'
import { profileOf } from '../graph/profile.ts'
import { Crew, type Mode, type Role } from '../group/crew.ts'
import { BatchSizer } from '../planning/batch-sizer.ts'
import type { Logger } from '../ports/logger.ts'
import type { Inspection, Lease } from '../ports/store.ts'
import type { Settings } from '../settings.ts'
import { Attempt } from './attempt.ts'
import { type Claim, checkUnchanged, claim, discover, type Partitions } from './claim.ts'
import { ClockGuard } from './clock-guard.ts'
import type { BatchReport, Listeners } from './events.ts'
import type { DrainTarget } from './feed.ts'
import { LostCommitDetector } from './lost-commits.ts'
import { Presence } from './presence.ts'
import { Pulse } from './pulse.ts'
import type { Ending } from './scheduler.ts'
import { workShift } from './shift.ts'
import { sleep, unlessAborted } from './waiting.ts'
import { revisedSignal, untilRevised } from './watch-revision.ts'

/** How a run is doing. `retrying` lasts until a batch commits, or until there is nothing to commit. */
export interface RunStatus {
  /** `standby`: other workers have all the partitions. `paused`: by a command. The last two are final. */
  readonly state: 'starting' | 'running' | 'standby' | 'paused' | 'retrying' | 'stopped' | 'failed'
  /** The cause of `retrying` or `failed`. */
  readonly error?: OncewardError
}

export interface RunnerOptions {
  readonly settings: Settings
  readonly graph: Graph
  readonly listeners: Listeners
  readonly logger: Logger
  readonly mode: Mode
  readonly drain: boolean
  /** For a command that only replays dead letters: the epoch at which it found no worker running. */
  readonly guestAfter?: bigint
  readonly stopping: AbortSignal
  /** Called whenever the pipeline has claimed and its outputs have been checked. */
  readonly onReady: () => void
}

const FIRST_RETRY_DELAY_MS = 100
const STARTUP_PATIENCE_MS = 60_000

/** Nothing has failed: another worker or a command has had its turn. */
const isHandOver = ({ code }: OncewardError): boolean => code === 'REBALANCED' || code === 'INTERRUPTED'

/**
 * The one recovery path. Start-up, a retry, a takeover and an unknown commit outcome all begin a new
 * attempt: nothing that affects results is carried over in memory.
 */
export class Runner {
  readonly pulse: Pulse
  readonly #options: RunnerOptions
  readonly #worker = randomUUID()
  readonly #ended = new AbortController()
  readonly #crew: Crew
  readonly #presence: Presence
  readonly #sizer: BatchSizer
  readonly #lostCommits = new LostCommitDetector()
  readonly #clockGuard = new ClockGuard()
  #drain: DrainTarget | undefined
  #revision: number | undefined
  #lastEpoch: bigint | undefined
  #hasStarted = false
  #failures = 0
  #failingSince = 0

  constructor(options: RunnerOptions) {
    this.#options = options
    this.pulse = new Pulse(options.settings)
    this.#lastEpoch = options.guestAfter
    this.#sizer = new BatchSizer(options.settings.size)
    this.#drain = options.drain ? { ends: new Map() } : undefined
    this.#crew = new Crew(options.mode, options.settings, options.graph, options.logger)
    this.#presence = new Presence(options.settings, this.#worker, this.pulse)
  }

  get status(): RunStatus {
    return this.#presence.status
  }

  set status(status: RunStatus) {
    this.#presence.update(status)
    this.pulse.update(status)
  }

  async run(): Promise<void> {
    const { settings, listeners, logger, stopping } = this.#options
    let error: OncewardError | undefined
    try {
      while (!stopping.aborted) {
        const ending = await this.#attempt().catch((thrown: unknown) => this.#backOff(thrown))
        if (ending === 'drained') break
      }
    } catch (thrown) {
      error = locate(thrown, { pipeline: settings.name })
      logger.error({ code: error.code, ...error.where, err: error }, error.message)
      throw error
    } finally {
      this.#ended.abort()
      await this.#crew.leave()
      this.status = error ? { state: 'failed', error } : { state: 'stopped' }
      await this.#presence.end()
      listeners.emit('stop', { error }, logger)
    }
  }

  async #attempt(): Promise<Ending> {
    const { settings, graph, logger, stopping } = this.#options
    const attempt = new Attempt(settings, graph, logger, {
      pulse: this.pulse,
      clockGuard: this.#clockGuard,
      ended: this.#ended.signal,
    })
    const starting = <T>(work: Promise<T>) => unlessAborted(stopping, attempt.withDeadline('claim', work))
    let lease: Lease | undefined
    try {
      const found = await starting(this.#survey(attempt)).catch(async (error: unknown) => {
        // A worker that cannot reach the store or its input must not keep slots from those that can.
        await this.#crew.leave()
        throw error
      })
      if (!found) return 'stopped'
      if (found.stored.paused) return await this.#stayPaused(attempt)
      const assigned = await starting(this.#crew.roleFor(found.stored, found.inputs))
      if (!assigned) return 'stopped'
      const changed = AbortSignal.any([assigned.changed, revisedSignal(attempt, this.#revision)])
      const role = { ...assigned, changed }
      if (role.waits) {
        // From here on, a takeover fences this worker like one that has claimed.
        this.#lastEpoch ??= (found.stored.epoch ?? 0n) + 1n
        return await this.#standBy(role)
      }

      attempt.use(role.graph)
      const guest = this.#options.guestAfter !== undefined
      const identity = {
        worker: this.#worker,
        lastEpoch: this.#lastEpoch,
        ...(guest ? { guest } : { profile: profileOf(settings, graph) }),
      }
      const claimed = await starting(claim(attempt, { ...found, role }, identity))
      if (!claimed) return 'stopped'
      lease = claimed.lease
      this.#lastEpoch = lease.epoch
      this.#hasStarted = true
      // A pooler may have turned to another server since the survey.
      await starting(this.#lostCommits.look(attempt))
      checkUnchanged(claimed, found.stored)
      return await workShift(attempt, {
        claimed,
        role,
        guest,
        stopping,
        sizer: this.#sizer,
        drain: this.#drain,
        onReady: () => this.#claimed(claimed),
        onCommit: (report) => this.#committed(report),
        onIdle: () => this.#recovered(),
      })
    } catch (error) {
      if (!isHandOver(locate(error))) attempt.tracer.fail(error)
      throw error
    } finally {
      if (lease) this.#lostCommits.remember(attempt, lease)
      await attempt.finish(stopping.aborted)
      // The hand-over need not wait for connections to close.
      await Promise.all([attempt.close(), stopping.aborted && this.#crew.leave()])
    }
  }

  async #survey(attempt: Attempt): Promise<{ stored: Inspection; inputs: Partitions }> {
    const stored = await attempt.session.inspect()
    if (this.#options.guestAfter === undefined) this.#presence.begin()
    // A worker that goes on to stand by makes no claim.
    await this.#lostCommits.look(attempt)
    // Offsets may have been set, so what a drain was to reach may no longer be there.
    if (this.#drain && stored.revision !== this.#revision) this.#drain = { ends: new Map() }
    this.#revision = stored.revision
    // A worker with a wrong clock must not take partitions from one with a right clock.
    if (!stored.paused) await attempt.checkedNow()
    // A paused worker leaves the input alone, which may be what is being mended.
    return { stored, inputs: stored.paused ? new Map() : await discover(attempt, stored) }
  }

  async #stayPaused(attempt: Attempt): Promise<Ending> {
    const { settings, logger, stopping, onReady } = this.#options
    if (this.#drain) {
      throw new OncewardError('PAUSED', 'The pipeline is paused, so it cannot be drained', {
        remedy: 'Run `onceward resume`, and drain again.',
      })
    }
    logger.info({ pipeline: settings.name }, 'Paused, until `onceward resume`')
    this.#hasStarted = true
    this.#failures = 0
    this.status = { state: 'paused' }
    onReady()
    await unlessAborted(stopping, untilRevised(attempt, this.#revision))
    return 'changed'
  }

  async #standBy({ changed }: Role): Promise<Ending> {
    const { settings, logger, stopping, onReady } = this.#options
    logger.info({ pipeline: settings.name }, 'Standing by: other workers have all the partitions')
    this.#hasStarted = true
    this.#failures = 0
    this.status = { state: 'standby' }
    onReady()
    await sleep(settings.clock, Number.POSITIVE_INFINITY, AbortSignal.any([stopping, changed]))
    return 'changed'
  }

  #claimed({ lease, own }: Claim): void {
    const { settings, listeners, logger, onReady } = this.#options
    const event = { epoch: lease.epoch, partitions: [...own.values()].flat().length }
    logger.info(
      { pipeline: settings.name, ...event },
      `Claimed ${counted(event.partitions, 'partition')} at epoch ${event.epoch}`,
    )
    listeners.emit('claim', event, logger)
    if (this.status.state !== 'retrying') this.status = { state: 'running' }
    onReady()
  }

  #committed(report: BatchReport): void {
    const { readMs, processMs, commitMs } = report.phases
    this.#sizer.observe(report.records + report.shuffled, Math.max(readMs, processMs, commitMs))
    this.#recovered()
    this.#options.listeners.emit('batch', report, this.#options.logger)
  }

  #recovered(): void {
    this.#failures = 0
    this.status = { state: 'running' }
  }

  /** Waits before the next attempt, or throws if there is to be none. */
  async #backOff(thrown: unknown): Promise<void> {
    const { settings, listeners, logger, stopping } = this.#options
    const error = locate(thrown, { pipeline: settings.name })
    if (!error.transient) throw error
    if (error.code === 'DEADLINE_EXCEEDED') this.#sizer.backOff()

    if (isHandOver(error)) {
      logger.info({ code: error.code, ...error.where }, error.message)
      return sleep(settings.clock, FIRST_RETRY_DELAY_MS, stopping)
    }

    const now = settings.clock.elapsed()
    if (this.#failures++ === 0) this.#failingSince = now
    const failingMs = Math.round(now - this.#failingSince)
    const patienceMs = settings.giveUpAfterMs ?? (!this.#hasStarted ? STARTUP_PATIENCE_MS : undefined)
    if (patienceMs !== undefined && failingMs >= patienceMs) {
      const reason = `Gave up after failing for ${failingMs} ms: ${error.reason}`
      throw new OncewardError('GAVE_UP', reason, { ...error.where, remedy: error.remedy, cause: error })
    }

    const failures = this.#failures
    const delayMs = Math.min(settings.maxRetryDelayMs, FIRST_RETRY_DELAY_MS * 2 ** (failures - 1))
    this.status = { state: 'retrying', error }
    logger.warn({ code: error.code, ...error.where, failures }, `${error.message} Retrying in ${delayMs} ms.`)
    listeners.emit('retry', { error, failures, delayMs }, logger)
    await sleep(settings.clock, delayMs, stopping)
  }
}
