import { randomUUID } from 'node:crypto'
import { type Logger, OncewardError } from '@onceward/core'
import type { Partition, SourceContext } from '@onceward/core/connector'
import { locate } from '@onceward/core/internal'
import { Changes } from '../changes.ts'
import type { Tenure } from '../log/sql/scope.ts'
import { FINISH_MS, type WriteAheadLog } from '../log/write-ahead-log.ts'
import { Inbox } from './inbox.ts'
import { ReceiverCall } from './receiver-call.ts'
import type { ReceiverSettings } from './receiver-settings.ts'

const FIRST_RETRY_DELAY_MS = 100

/** A receiver for the length of a run. Attempts come and go without its noticing more than a pause. */
export class Reception {
  readonly owner = randomUUID()
  readonly changes = new Changes()
  readonly partition: Partition
  /** The last claim, while the receiver is running. */
  tenure: Tenure | undefined
  /** What has ended the receiver for good. */
  failure: OncewardError | undefined
  readonly #settings: ReceiverSettings
  readonly #logger: Logger
  readonly #inbox: Inbox
  /** Stands for the loop that may call the receiver. */
  #term: object | undefined
  #call: ReceiverCall | undefined

  constructor(settings: ReceiverSettings, { logger, ended }: SourceContext) {
    this.#settings = settings
    this.#logger = logger
    this.partition = { topic: settings.name, partition: 0 }
    this.#inbox = new Inbox(this.partition, this.changes)
    ended.addEventListener('abort', () => this.abandon('The pipeline has stopped'), { once: true })
  }

  /** Starts receiving into a log that has just been claimed, or goes on. */
  resume(log: WriteAheadLog, tenure: Tenure): void {
    if (!this.#inbox.reconcile(log.head(this.partition))) {
      const reason = 'The log has changed while this worker was away'
      // Input that cannot be had again is better continued than restarted.
      if (this.#settings.intake.guarantee === 'at-most-once') this.#drop('in doubt', this.#ended(reason))
      else this.abandon(reason)
    }
    this.tenure = tenure
    void this.#inbox.feed(log)
    if (!this.#term && !this.failure) void this.#keepCalling()
  }

  /** Waits, briefly, until all that has been received is in `log`. */
  async finish(log: WriteAheadLog, stopping: boolean): Promise<void> {
    this.#inbox.finish()
    const call = stopping ? this.#call : undefined
    if (stopping) this.#term = undefined
    call?.stop()
    const isDone = (): boolean => this.#inbox.isEmpty && log.isIdle && call?.hasReturned !== false
    await this.changes.until(() => log.isOver || isDone(), FINISH_MS)
  }

  /** Stops the receiver, and rejects the writes that are not known to be in the log. */
  abandon(reason: string): void {
    const error = this.#ended(reason)
    this.#term = this.tenure = undefined
    this.#call?.fail(error)
    this.#drop('all', error)
  }

  async #keepCalling(): Promise<void> {
    const settings = this.#settings
    const inbox = this.#inbox
    const { changes } = this
    const { name: source } = settings
    const term = {}
    this.#term = term
    const goesOn = async (condition: () => boolean, patienceMs?: number): Promise<boolean> => {
      await changes.until(() => this.#term !== term || condition(), patienceMs)
      return this.#term === term
    }

    for (let failures = 0; ; ) {
      // The former call may hold a port or a lock, and its last checkpoint is where the next must go on.
      await goesOn(() => this.#call?.hasReturned !== false, FINISH_MS)
      if (!(await goesOn(() => inbox.isEmpty && inbox.isOpen))) return
      const onDropped = (records: number): void => this.#warnOfLoss(records)
      const call = new ReceiverCall({ settings, inbox, changes, logger: this.#logger, onDropped })
      this.#call = call
      void call.run()
      if (!(await goesOn(() => call.failure !== undefined))) return

      const error = call.failure as OncewardError
      if (!error.transient) {
        if (await goesOn(() => inbox.isEmpty)) this.failure = locate(error, { topic: source })
        return changes.notify()
      }
      failures = call.hasWritten ? 1 : failures + 1
      const delayMs = Math.min(settings.maxRetryDelayMs, FIRST_RETRY_DELAY_MS * 2 ** (failures - 1))
      this.#logger.warn(
        { code: error.code, source, failures },
        `The receiver '${source}' is down: ${error.message} Restarting it in ${delayMs} ms.`,
      )
      await goesOn(() => false, delayMs)
    }
  }

  #ended(reason: string): OncewardError {
    return new OncewardError('STORE_UNAVAILABLE', `${reason}, so the write is not confirmed`, {
      topic: this.#settings.name,
    })
  }

  #drop(which: 'all' | 'in doubt', error: OncewardError): void {
    this.#warnOfLoss(this.#inbox.drop(which, error))
  }

  /** Other receivers have acknowledged nothing, and get those records again. */
  #warnOfLoss(records: number): void {
    const { name: source, intake } = this.#settings
    if (records === 0 || intake.guarantee !== 'at-most-once') return
    const message = `Up to ${records} records that '${source}' received could not be logged, and are lost.`
    this.#logger.warn({ source, records }, message)
  }
}
