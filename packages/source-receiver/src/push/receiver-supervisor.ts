// Runs a receiver's function for the length of a run.
//
// The engine ends an attempt at any error, but dropping the receiver's connection each time could lose input.
// So the supervisor outlives attempts, and the receiver notices them only as a pause. The receiver is in one
// of these states:
// - Stopped: before the first claim, after the pipeline has stopped, or after `abandon`. `resume` starts it.
// - Receiving: its writes go to the log of the current attempt.
// - Paused: there is no open log, so its writes wait in `PendingWrites`.
// - Restarting: it has thrown a transient error, and is called again after a delay.
// - Failed: it has thrown any other error. The pipeline gets that error once it has read the whole log.
//
// Invariant: the function is called again only when no write of an earlier call is pending. So the checkpoint
// that a call starts from is the last one in the log.
import { randomUUID } from 'node:crypto'
import { type Logger, OncewardError } from '@onceward/core'
import type { Partition, SourceContext } from '@onceward/core/connector'
import { locate } from '@onceward/core/internal'
import type { LogClaim } from '../log/sql/log-key.ts'
import { FINISH_MS, type WriteAheadLog } from '../log/write-ahead-log.ts'
import { ChangeSignal } from '../shared/change-signal.ts'
import { PendingWrites } from './pending-writes.ts'
import { ReceiverCall } from './receiver-call.ts'
import type { ReceiverSettings } from './receiver-settings.ts'

const FIRST_RETRY_DELAY_MS = 100

export class ReceiverSupervisor {
  readonly owner = randomUUID()
  readonly changes = new ChangeSignal()
  readonly partition: Partition
  /** The latest claim on the log. It is unset before the first claim and after `abandon`. */
  logClaim: LogClaim | undefined
  /** What has ended the receiver for good. */
  failure: OncewardError | undefined
  readonly #settings: ReceiverSettings
  readonly #logger: Logger
  readonly #pending: PendingWrites
  /** Identifies the loop that may call the receiver. Clearing or replacing it ends that loop. */
  #loopToken: object | undefined
  #call: ReceiverCall | undefined

  constructor(settings: ReceiverSettings, { logger, ended }: SourceContext) {
    this.#settings = settings
    this.#logger = logger
    this.partition = { topic: settings.name, partition: 0 }
    this.#pending = new PendingWrites(this.partition, this.changes)
    ended.addEventListener('abort', () => this.abandon('The pipeline has stopped'), { once: true })
  }

  /** Starts receiving into a log that has just been claimed, or goes on. */
  resume(log: WriteAheadLog, logClaim: LogClaim): void {
    if (!this.#pending.reconcile(log.head(this.partition))) {
      const reason = 'The log has changed while this worker was away'
      // A restart drops the pending writes, and an at-most-once input would not send them again. So that kind
      // of receiver goes on, and loses only the unconfirmed writes.
      if (this.#settings.intake.guarantee === 'at-most-once') this.#drop('unconfirmed', this.#ended(reason))
      else this.abandon(reason)
    }
    this.logClaim = logClaim
    void this.#pending.keepAppending(log)
    if (!this.#loopToken && !this.failure) void this.#callWithRetries()
  }

  /** Waits, briefly, until all that has been received is in `log`. */
  async finish(log: WriteAheadLog, stopping: boolean): Promise<void> {
    this.#pending.finish()
    const call = stopping ? this.#call : undefined
    if (stopping) this.#loopToken = undefined
    call?.stop()
    const isDone = (): boolean => this.#pending.isEmpty && log.isIdle && call?.hasReturned !== false
    await this.changes.until(() => log.isClosed || isDone(), FINISH_MS)
  }

  /** Stops the receiver, and rejects the writes that are not known to be in the log. */
  abandon(reason: string): void {
    const error = this.#ended(reason)
    this.#loopToken = this.logClaim = undefined
    this.#call?.fail(error)
    this.#drop('all', error)
  }

  async #callWithRetries(): Promise<void> {
    const settings = this.#settings
    const pending = this.#pending
    const { changes } = this
    const { name: source } = settings
    const loopToken = {}
    this.#loopToken = loopToken
    const waitWhileCurrent = async (condition: () => boolean, timeoutMs?: number): Promise<boolean> => {
      await changes.until(() => this.#loopToken !== loopToken || condition(), timeoutMs)
      return this.#loopToken === loopToken
    }

    for (let failures = 0; ; ) {
      // Wait for the previous call to return, since it may hold a port or a lock. Then wait for its writes to
      // be logged, since the next call starts from their checkpoint.
      await waitWhileCurrent(() => this.#call?.hasReturned !== false, FINISH_MS)
      if (!(await waitWhileCurrent(() => pending.isEmpty && pending.isOpen))) return
      const onDropped = (records: number): void => this.#warnOfLoss(records)
      const call = new ReceiverCall({ settings, pending, changes, logger: this.#logger, onDropped })
      this.#call = call
      void call.run()
      if (!(await waitWhileCurrent(() => call.failure !== undefined))) return

      const error = call.failure as OncewardError
      if (!error.transient) {
        if (await waitWhileCurrent(() => pending.isEmpty)) this.failure = locate(error, { topic: source })
        return changes.notify()
      }
      failures = call.hasWritten ? 1 : failures + 1
      const delayMs = Math.min(settings.maxRetryDelayMs, FIRST_RETRY_DELAY_MS * 2 ** (failures - 1))
      this.#logger.warn(
        { code: error.code, source, failures },
        `The receiver '${source}' is down: ${error.message} Restarting it in ${delayMs} ms.`,
      )
      await waitWhileCurrent(() => false, delayMs)
    }
  }

  #ended(reason: string): OncewardError {
    return new OncewardError('STORE_UNAVAILABLE', `${reason}, so the write is not confirmed`, {
      topic: this.#settings.name,
    })
  }

  #drop(which: 'all' | 'unconfirmed', error: OncewardError): void {
    this.#warnOfLoss(this.#pending.drop(which, error))
  }

  /**
   * Only an at-most-once receiver loses dropped records. Any other has not acknowledged them, and gets them
   * again.
   */
  #warnOfLoss(records: number): void {
    const { name: source, intake } = this.#settings
    if (records === 0 || intake.guarantee !== 'at-most-once') return
    const message = `Up to ${records} records that '${source}' received could not be logged, and are lost.`
    this.#logger.warn({ source, records }, message)
  }
}
