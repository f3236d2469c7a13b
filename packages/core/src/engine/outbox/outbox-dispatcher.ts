// Delivers committed output to targets outside the store, such as Kafka and files.
//
// A batch commits its entries to the outbox. In the background, one loop for each channel then reads the oldest
// entries, has the output's relay deliver them, and removes them. A loop starts by asking its relay which entries the
// last delivery of an earlier attempt had carried, and removes those.
//
// The invariant: a delivery is removed from the outbox before the next begins, so a crash leaves only one in doubt.
// A failure here ends the attempt, and so takes the one recovery path. In a group, only the leader runs relays, and
// the other workers use this class just to wait for it.

import type { Outbox, OutboxEntry, Relay } from '../../ports/outbox.ts'
import { locate } from '../../shared/errors.ts'
import type { AttemptScope } from '../attempt-scope.ts'
import type { OutboxVitals } from '../health/outbox-vitals.ts'
import { unlessAborted, WakeSignal } from '../waiting.ts'

const MAX_ENTRIES = 100
const MAX_DELIVERY_BYTES = 8 * 1024 * 1024
const SWEEP_EVERY_MS = 60_000
const MEASURE_EVERY_MS = 1000
/** Nothing announces what other workers commit or deliver, so the outbox is polled, less often when quiet. */
const POLL_MS = { busy: 20, quiet: 320 }

export interface DispatcherParts {
  readonly scope: AttemptScope
  readonly outbox: Outbox
  readonly vitals: OutboxVitals
  /** The channels that the pipeline has. */
  readonly channels: readonly string[]
  /** The relays that this worker runs, by channel. */
  readonly relays: ReadonlyMap<string, Relay>
  /** Other workers use the same outbox. */
  readonly isShared: boolean
  readonly maxOutboxBytes: number
}

export class OutboxDispatcher {
  readonly #parts: DispatcherParts
  readonly #outbox: Outbox
  readonly #committed: WakeSignal
  readonly #progress: WakeSignal
  /** Each channel's latest removal. A flush waits for it, since the relay's `release` follows after the entries have gone. */
  readonly #removals = new Map<string, Promise<void>>()
  /** Relays that have not yet cleared up after earlier attempts. */
  #recovering: number
  /** What the outbox held at the last look, plus what this worker has added since. */
  #bytes = Number.POSITIVE_INFINITY
  #measuredAt = 0

  constructor(parts: DispatcherParts) {
    const { scope, outbox, vitals, relays } = parts
    this.#parts = parts
    this.#outbox = outbox
    this.#committed = new WakeSignal(scope)
    this.#progress = new WakeSignal(scope)
    this.#recovering = relays.size
    vitals.serve([...relays.keys()])
    outbox.onAddedEarly(() => this.#committed.wake())
    for (const [channel, relay] of relays)
      this.#relay(channel, relay).catch((error: unknown) => scope.end(locate(error, { operator: channel })))
  }

  /** Holds back a commit while the outbox is full, but not past `ending`: this worker may be the next to empty it. */
  async waitForRoom(ending: AbortSignal): Promise<void> {
    const { maxOutboxBytes } = this.#parts
    if (this.#bytes < maxOutboxBytes) return
    const room = this.#until(async () => {
      this.#bytes = (await this.#measure()).bytes
      return this.#bytes < maxOutboxBytes
    })
    await unlessAborted(ending, this.#inTime(room))
  }

  committed(bytes: number): void {
    this.#bytes += bytes
    this.#parts.vitals.added(bytes)
    this.#committed.wake()
  }

  /** Resolves when all that has been committed so far is delivered. */
  async flush(): Promise<void> {
    if (this.#parts.channels.length === 0) return
    let last: bigint | undefined
    await this.#until(async () => {
      const recovered = this.#recovering === 0
      const { span } = await this.#inTime(this.#outbox.backlog())
      last ??= span?.[1] ?? 0n
      return recovered && (!span || span[0] > last)
    })
    await Promise.all(this.#removals.values())
  }

  async #until(condition: () => Promise<boolean>): Promise<void> {
    for (;;) {
      const sleep = this.#progress.listen()
      if (await condition()) return
      await sleep(this.#parts.isShared ? POLL_MS.busy : Number.POSITIVE_INFINITY)
    }
  }

  async #relay(channel: string, relay: Relay): Promise<never> {
    const { clock } = this.#parts.scope
    const { vitals } = this.#parts
    const limits = {
      count: Math.min(relay.entriesAtOnce ?? MAX_ENTRIES, MAX_ENTRIES),
      bytes: MAX_DELIVERY_BYTES,
    }
    if (relay.recover) await this.#inTime(this.#outbox.remove(channel, await this.#inTime(relay.recover())))
    // Recovery is over when what was waiting at the start has gone, though more may have come since.
    const inherited = (await this.#inTime(this.#measure())).span?.[1] ?? 0n
    let swept: { at: number; epochs: string } | undefined

    for (let pollMs = POLL_MS.busy; ; ) {
      const sleep = this.#committed.listen()
      const entries = await this.#inTime(this.#outbox.read(channel, limits))
      vitals.found(channel, entries.length)
      if (entries.length > 0) {
        // The count in the vitals misses what other workers add.
        if (clock.elapsed() - this.#measuredAt >= MEASURE_EVERY_MS) await this.#inTime(this.#measure())
        await this.#inTime(relay.deliver(entries))
        const removal = this.#remove(channel, relay, entries)
        this.#removals.set(channel, removal)
        await removal
        vitals.delivered(
          channel,
          entries.reduce((sum, { payload }) => sum + payload.length, 0),
        )
      }
      const isDue = swept
        ? relay.sweep && clock.elapsed() - swept.at >= SWEEP_EVERY_MS
        : entries.length === 0 || (await this.#hasPassed(inherited))
      if (isDue) {
        const epochs = await this.#sweep(relay, swept?.epochs)
        if (!swept) this.#recovering--
        swept = { at: clock.elapsed(), epochs }
      }
      this.#progress.wake()
      pollMs = entries.length > 0 ? POLL_MS.busy : Math.min(POLL_MS.quiet, pollMs * 1.2)
      if (entries.length === 0) await sleep(this.#parts.isShared ? pollMs : SWEEP_EVERY_MS)
    }
  }

  async #remove(channel: string, relay: Relay, entries: readonly OutboxEntry[]): Promise<void> {
    const tokens = entries.map(({ token }) => token)
    await this.#inTime(this.#outbox.remove(channel, tokens))
    if (relay.release) await this.#inTime(relay.release(entries))
  }

  async #measure(): ReturnType<Outbox['backlog']> {
    const backlog = await this.#outbox.backlog()
    this.#measuredAt = this.#parts.scope.clock.elapsed()
    this.#parts.vitals.measured(backlog.bytes)
    return backlog
  }

  async #hasPassed(id: bigint): Promise<boolean> {
    const { span } = await this.#inTime(this.#outbox.backlog())
    return !span || span[0] > id
  }

  /** Returns the epochs in use. If they are as they were at the sweep `before`, nothing new can have been abandoned. */
  async #sweep(relay: Relay, before: string | undefined): Promise<string> {
    if (!relay.sweep) return ''
    const { newest, inUse } = await this.#inTime(this.#outbox.epochs())
    const epochs = inUse.toSorted().join()
    if (epochs !== before)
      await this.#inTime(relay.sweep((epoch) => epoch <= newest && !inUse.includes(epoch)))
    return epochs
  }

  #inTime<T>(work: Promise<T>): Promise<T> {
    return this.#parts.scope.withDeadline('deliver', work)
  }
}
