import type { RunStatus } from '../../ports/status-log.ts'
import { STATUS_EVERY_MS, type StatusLog } from '../../ports/status-log.ts'
import type { Settings } from '../settings.ts'
import { sleep, WakeSignal } from '../waiting.ts'
import type { VitalsTracker } from './vitals-tracker.ts'

/** How long a stop waits for its last report. */
const LAST_REPORT_MS = 3000

/** Tells the store how a worker is doing: at each change, and every few seconds. A failure to do so is harmless. */
export class StatusWriter {
  readonly #settings: Settings
  readonly #worker: string
  readonly #tracker: VitalsTracker
  readonly #abandoned = new AbortController()
  readonly #changed = new WakeSignal({ sleep: (ms, unless) => this.#sleep(ms, unless) })
  #status: RunStatus = { state: 'starting' }
  #log: StatusLog | undefined
  #reporting: Promise<void> | undefined

  constructor(settings: Settings, worker: string, tracker: VitalsTracker) {
    this.#settings = settings
    this.#worker = worker
    this.#tracker = tracker
  }

  get status(): RunStatus {
    return this.#status
  }

  update(status: RunStatus): void {
    const changed = status.state !== this.#status.state || status.error !== this.#status.error
    this.#status = status
    if (changed) this.#changed.wake()
  }

  /** Call it once the store is known to have its schema. */
  begin(): void {
    if (this.#settings.store.capabilities.statusLog) this.#reporting ??= this.#report()
  }

  /** Call it after the last update. */
  async end(): Promise<void> {
    if (this.#reporting) await this.#sleep(LAST_REPORT_MS, this.#reporting)
    this.#abandoned.abort()
    await this.#disconnect()
  }

  async #report(): Promise<void> {
    while (!this.#abandoned.signal.aborted) {
      const wait = this.#changed.listen()
      const { state } = this.#status
      await this.#write()
      if (state === 'stopped' || state === 'failed') return
      await wait(STATUS_EVERY_MS)
    }
  }

  async #write(): Promise<void> {
    const { store, name } = this.#settings
    let written = false
    const write = async (): Promise<void> => {
      this.#log ??= store.capabilities.statusLog?.(name)
      const { stalledMs, outbox, partitions } = this.#tracker.vitals
      const lag = partitions.reduce((sum, { offset, end }) => (end > offset ? sum + end - offset : sum), 0n)
      await this.#log?.write({
        ...this.#status,
        worker: this.#worker,
        stalledMs,
        outboxStalledMs: outbox.stalledMs,
        lag,
      })
      written = true
    }
    await this.#sleep(STATUS_EVERY_MS, write()).catch(() => {})
    if (!written) await this.#disconnect()
  }

  async #disconnect(): Promise<void> {
    const log = this.#log
    this.#log = undefined
    await log?.close().catch(() => {})
  }

  #sleep(ms: number, unless: Promise<void>): Promise<void> {
    return sleep(this.#settings.clock, ms, this.#abandoned.signal, unless)
  }
}
