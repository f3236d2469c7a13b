// A worker, and the one recovery path.
//
// A worker is a loop of *attempts*. Each attempt opens its own connections, inspects the store, asks the group for an
// assignment, claims, and runs batches. Any error ends the attempt. After a transient error the worker waits a little
// and starts another, and after any other error it fails. Start-up, taking over from another worker, a rebalance, a
// failover and a commit whose reply was lost all take this same path. A worker that is taken over fails with `FENCED`.
//
// Its states are `starting`, `running`, `standby`, `paused`, `retrying`, and at last `stopped` or `failed`.
// docs/architecture.md has the diagram.
//
// The invariant: nothing that affects results is carried from one attempt to the next in memory. Offsets, state and
// pinned batches are read from the store again after each claim. The worker does keep its id and its last epoch, so that
// the store can refuse its claim once another worker has taken over. It also keeps the cached pages of state, which
// never change.

import { randomUUID } from 'node:crypto'
import type { Graph } from '../../graph/graph.ts'
import type { Lease } from '../../ports/lease.ts'
import type { Logger } from '../../ports/logger.ts'
import type { RunStatus } from '../../ports/status-log.ts'
import type { Inspection } from '../../ports/store.ts'
import { PageCache } from '../../runs/cache/page-cache.ts'
import { counted } from '../../shared/counted.ts'
import { locate, OncewardError } from '../../shared/errors.ts'
import type { Claim } from '../claimed.ts'
import type { Assignment, Mode } from '../group/group-member.ts'
import { GroupMember } from '../group/group-member.ts'
import type { BatchReport, Listeners } from '../health/events.ts'
import { StatusWriter } from '../health/status-writer.ts'
import type { WorkerVitals } from '../health/vitals.ts'
import { VitalsTracker } from '../health/vitals-tracker.ts'
import { BatchSizer } from '../reading/batch-sizer.ts'
import type { DrainTarget } from '../reading/planner.ts'
import type { Settings } from '../settings.ts'
import { sleep, unlessAborted } from '../waiting.ts'
import type { WorkerParts } from './attempt.ts'
import { Attempt } from './attempt.ts'
import type { Situation } from './claim.ts'
import { checkUnchanged, claim, discover } from './claim.ts'
import { ClockGuard } from './clock-guard.ts'
import { LostCommitDetector } from './lost-commits.ts'
import { profileOf } from './profile.ts'
import { FIRST_RETRY_DELAY_MS, Retries } from './retries.ts'
import type { Duty } from './run-claimed.ts'
import { runClaimed } from './run-claimed.ts'
import type { Ending } from './scheduler.ts'
import type { ClaimedContext } from './stages.ts'
import { revisedSignal, untilRevised } from './watch-revision.ts'

/** What the worker is for. A command that only replays dead letters gives the epoch at which it found no worker. */
export type Purpose =
  | { readonly kind: 'follow' }
  | { readonly kind: 'drain' }
  | { readonly kind: 'replay-only'; readonly epoch: bigint }

export interface WorkerOptions {
  readonly settings: Settings
  readonly graph: Graph
  readonly listeners: Listeners
  readonly logger: Logger
  readonly mode: Mode
  readonly purpose: Purpose
  readonly stopping: AbortSignal
  /** Called whenever the worker has claimed and checked its outputs, or has begun to wait. */
  readonly onReady: () => void
}

export class Worker {
  readonly #options: WorkerOptions
  readonly #id = randomUUID()
  readonly #ended = new AbortController()
  readonly #parts: WorkerParts
  readonly #member: GroupMember
  readonly #statusWriter: StatusWriter
  readonly #retries: Retries
  readonly #lostCommits: LostCommitDetector
  #drainTarget: DrainTarget = { ends: new Map() }
  #revision: number | undefined
  #lastEpoch: bigint | undefined

  constructor(options: WorkerOptions) {
    const { settings, graph, logger, mode, purpose, stopping } = options
    const vitals = new VitalsTracker(settings)
    const sizer = new BatchSizer(settings.size)
    const clockGuard = new ClockGuard(settings, logger)
    const pageCache = new PageCache({
      memoryBytes: settings.maxCacheBytes,
      blockBytes: settings.runTuning.blockBytes,
      openScratch: settings.store.capabilities.scratchFile,
      warn: (message) => logger.warn({ pipeline: settings.name }, message),
    })
    this.#options = options
    this.#parts = {
      settings,
      logger,
      vitals,
      sizer,
      clockGuard,
      pageCache,
      stopping,
      ended: this.#ended.signal,
    }
    this.#member = new GroupMember(mode, settings, graph, logger)
    this.#statusWriter = new StatusWriter(settings, this.#id, vitals)
    this.#retries = new Retries(settings)
    this.#lostCommits = new LostCommitDetector(settings.clock, (commits) => this.#reportLost(commits))
    this.#lastEpoch = purpose.kind === 'replay-only' ? purpose.epoch : undefined
  }

  get vitals(): WorkerVitals {
    return this.#parts.vitals.vitals
  }

  get status(): RunStatus {
    return this.#statusWriter.status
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
      this.#parts.pageCache.close()
      await this.#member.leave()
      this.#setStatus(error ? { state: 'failed', error } : { state: 'stopped' })
      await this.#statusWriter.end()
      listeners.emit('stop', { error }, logger)
    }
  }

  async #attempt(): Promise<Ending> {
    const { graph, stopping } = this.#options
    const attempt = new Attempt(this.#parts, graph)
    /** Gives `undefined` if the worker is stopped meanwhile. */
    const step = <T>(work: Promise<T>) => unlessAborted(stopping, attempt.scope.withDeadline('claim', work))
    let lease: Lease | undefined
    try {
      const situation = await step(this.#inspect(attempt)).catch(async (error: unknown) => {
        // A worker that cannot reach the store or its input must not keep slots from those that can.
        await this.#member.leave()
        throw error
      })
      if (!situation) return 'stopped'
      const { stored, inputs } = situation
      if (stored.paused) return await this.#stayPaused(attempt, stored)

      const assigned = await step(this.#member.assign(stored, inputs))
      if (!assigned) return 'stopped'
      const changed = AbortSignal.any([assigned.changed, revisedSignal(attempt, stored.revision)])
      const assignment = { ...assigned, changed }
      if (assignment.standsBy) return await this.#standBy(stored, changed)

      attempt.openReaders(assignment.graph)
      const claimed = await step(claim(attempt, situation, assignment, this.#identity()))
      if (!claimed) return 'stopped'
      lease = claimed.lease
      this.#lastEpoch = lease.epoch
      this.#retries.started()
      // A pooler may have turned to another server since the inspection.
      await step(this.#lostCommits.check(attempt.session))
      checkUnchanged(claimed, stored)
      this.#parts.vitals.claimed(claimed)
      const context: ClaimedContext = {
        worker: this.#parts,
        attempt,
        claim: claimed,
        assignment,
        onReady: () => this.#claimed(claimed),
        onCommit: (report) => this.#committed(report),
        onIdle: () => this.#recovered(),
      }
      return await runClaimed(context, this.#dutyOf(assignment))
    } catch (error) {
      if (!isHandOver(locate(error))) attempt.tracer.fail(error)
      throw error
    } finally {
      if (lease) this.#lostCommits.remember(lease)
      await attempt.finish()
      // The hand-over need not wait for connections to close.
      await Promise.all([attempt.close(), stopping.aborted && this.#member.leave()])
    }
  }

  async #inspect(attempt: Attempt): Promise<Situation> {
    const { graph, purpose } = this.#options
    const stored = await attempt.session.inspect()
    if (purpose.kind !== 'replay-only') this.#statusWriter.begin()
    // This is checked here as well as after the claim, since a worker that goes on to stand by makes no claim.
    await this.#lostCommits.check(attempt.session)
    // A command may have set offsets, so what a drain was to reach may no longer be there.
    if (stored.revision !== this.#revision) this.#drainTarget = { ends: new Map() }
    this.#revision = stored.revision
    // A paused worker leaves the input alone, which may be what is being mended.
    if (stored.paused) return { stored, inputs: new Map() }
    // A worker with a wrong clock must not take partitions from one with a right clock.
    await attempt.checkedNow()
    return { stored, inputs: await discover(attempt.readers, graph, stored) }
  }

  #identity(): Parameters<typeof claim>[3] {
    const { settings, graph, purpose } = this.#options
    const replayOnly = purpose.kind === 'replay-only'
    const profile = replayOnly ? undefined : profileOf(settings, graph)
    return {
      worker: this.#id,
      lastEpoch: this.#lastEpoch,
      replayOnly,
      profile,
      time: this.#parts.clockGuard.steadyNow(),
    }
  }

  #dutyOf({ share }: Assignment): Duty {
    const { purpose } = this.#options
    if (share?.emptyingShuffle) return { kind: 'empty-shuffle' }
    return purpose.kind === 'drain' ? { kind: 'drain', target: this.#drainTarget } : purpose
  }

  async #stayPaused(attempt: Attempt, { revision }: Inspection): Promise<Ending> {
    const { purpose, stopping } = this.#options
    if (purpose.kind !== 'follow') {
      throw new OncewardError('PAUSED', 'The pipeline is paused, so it cannot be drained', {
        remedy: 'Run `onceward resume`, and drain again.',
      })
    }
    this.#beginWaiting('paused', 'Paused, until `onceward resume`')
    await unlessAborted(stopping, untilRevised(attempt, revision))
    return 'changed'
  }

  async #standBy({ epoch }: Inspection, changed: AbortSignal): Promise<Ending> {
    const { settings, stopping } = this.#options
    // From here on, a takeover fences this worker like one that has claimed.
    this.#lastEpoch ??= epoch + 1n
    this.#beginWaiting('standby', 'Standing by: other workers have all the partitions')
    await sleep(settings.clock, Number.POSITIVE_INFINITY, AbortSignal.any([stopping, changed]))
    return 'changed'
  }

  #beginWaiting(state: 'paused' | 'standby', message: string): void {
    const { settings, logger, onReady } = this.#options
    logger.info({ pipeline: settings.name }, message)
    this.#retries.started()
    this.#retries.succeeded()
    this.#setStatus({ state })
    onReady()
  }

  #claimed({ lease, own }: Claim): void {
    const { settings, listeners, logger, onReady } = this.#options
    const event = { epoch: lease.epoch, partitions: [...own.values()].flat().length }
    logger.info(
      { pipeline: settings.name, ...event },
      `Claimed ${counted(event.partitions, 'partition')} at epoch ${event.epoch}`,
    )
    listeners.emit('claim', event, logger)
    if (this.status.state !== 'retrying') this.#setStatus({ state: 'running' })
    onReady()
  }

  #committed(report: BatchReport): void {
    this.#recovered()
    this.#options.listeners.emit('batch', report, this.#options.logger)
  }

  #recovered(): void {
    this.#retries.succeeded()
    this.#setStatus({ state: 'running' })
  }

  #reportLost(commits: number): void {
    const { settings, logger, vitals } = this.#parts
    vitals.lostCommits += commits
    logger.warn(
      { pipeline: settings.name, lostCommits: commits },
      `The store has lost ${counted(commits, 'commit')} of this worker, as after a failover or a restore. ` +
        'The pipeline goes on from what the store holds. See docs/failover.md for what outputs outside the database may repeat.',
    )
  }

  #setStatus(status: RunStatus): void {
    this.#statusWriter.update(status)
    this.#parts.vitals.update(status)
  }

  /** Waits before the next attempt, or throws if there is to be none. */
  async #backOff(thrown: unknown): Promise<void> {
    const { settings, listeners, logger, stopping } = this.#options
    const error = locate(thrown, { pipeline: settings.name })
    if (!error.transient) throw error
    if (error.code === 'DEADLINE_EXCEEDED') this.#parts.sizer.backOff()

    if (isHandOver(error)) {
      logger.info({ code: error.code, ...error.where }, error.message)
      return sleep(settings.clock, FIRST_RETRY_DELAY_MS, stopping)
    }

    const { failures, delayMs } = this.#retries.failed(error)
    this.#setStatus({ state: 'retrying', error })
    logger.warn({ code: error.code, ...error.where, failures }, `${error.message} Retrying in ${delayMs} ms.`)
    listeners.emit('retry', { error, failures, delayMs }, logger)
    await sleep(settings.clock, delayMs, stopping)
  }
}

/** Nothing has failed: another worker or a command has taken the partitions. */
const isHandOver = ({ code }: OncewardError): boolean => code === 'REBALANCED' || code === 'INTERRUPTED'
