import { locate } from '../errors.ts'
import type { Outbox, OutboxEntry, Relay } from '../ports/outbox.ts'
import type { Attempt } from './attempt.ts'
import { Bell, unlessAborted } from './waiting.ts'

const MAX_ENTRIES = 100
const MAX_DELIVERY_BYTES = 8 * 1024 * 1024
const SWEEP_EVERY_MS = 60_000
const MEASURE_EVERY_MS = 1000
/** Nothing announces what other workers commit or deliver, so the outbox is polled, less often when quiet. */
const POLL_MS = { busy: 20, quiet: 320 }

/**
 * Empties the outbox in the background, one loop per output. A failure there fails the attempt, so it
 * takes the one recovery path. In a group, one worker has the relays and the others only wait for it.
 */
export class Courier {
  readonly #attempt: Attempt
  readonly #outbox: Outbox
  readonly #shared: boolean
  readonly #committed: Bell
  readonly #progress: Bell
  /** The latest of each channel. It outlasts its entries by their release. */
  readonly #removals = new Map<string, Promise<void>>()
  /** Relays that have not yet cleared up after earlier attempts. */
  #recovering: number
  /** What the outbox held at the last look, plus what this worker has added since. */
  #bytes = Number.POSITIVE_INFINITY
  #measuredAt = 0

  /** `shared` says that other workers use the same outbox. */
  constructor(attempt: Attempt, outbox: Outbox, relays: ReadonlyMap<string, Relay>, shared: boolean) {
    this.#attempt = attempt
    this.#outbox = outbox
    this.#shared = shared
    this.#committed = new Bell(attempt)
    this.#progress = new Bell(attempt)
    this.#recovering = relays.size
    attempt.pulse.outbox.serve([...relays.keys()])
    outbox.onAdded?.(() => this.#committed.ring())
    for (const [channel, relay] of relays) {
      this.#relay(channel, relay).catch((error: unknown) =>
        attempt.fail(locate(error, { operator: channel })),
      )
    }
  }

  /** Holds back a commit while the outbox is full, but not past `ending`: this worker may be the next to empty it. */
  async waitForRoom(ending: AbortSignal): Promise<void> {
    const { maxOutboxBytes } = this.#attempt.settings
    if (this.#bytes < maxOutboxBytes) return
    const room = this.#until(async () => {
      this.#bytes = (await this.#measure()).bytes
      return this.#bytes < maxOutboxBytes
    })
    await unlessAborted(ending, this.#step(room))
  }

  committed(bytes: number): void {
    this.#bytes += bytes
    this.#attempt.pulse.outbox.added(bytes)
    this.#committed.ring()
  }

  /** Resolves when all that has been committed so far is delivered. */
  async flush(): Promise<void> {
    if (this.#attempt.graph.channels.length === 0) return
    let last: bigint | undefined
    await this.#until(async () => {
      const recovered = this.#recovering === 0
      const { span } = await this.#step(this.#outbox.backlog())
      last ??= span?.[1] ?? 0n
      return recovered && (!span || span[0] > last)
    })
    await Promise.all(this.#removals.values())
  }

  async #until(condition: () => Promise<boolean>): Promise<void> {
    for (;;) {
      const sleep = this.#progress.listen()
      if (await condition()) return
      await sleep(this.#shared ? POLL_MS.busy : Number.POSITIVE_INFINITY)
    }
  }

  async #relay(channel: string, relay: Relay): Promise<never> {
    const { clock } = this.#attempt.settings
    const pulse = this.#attempt.pulse.outbox
    const limits = {
      count: Math.min(relay.entriesAtOnce ?? MAX_ENTRIES, MAX_ENTRIES),
      bytes: MAX_DELIVERY_BYTES,
    }
    if (relay.recover) await this.#step(this.#outbox.remove(channel, await this.#step(relay.recover())))
    // Recovery is over when what was waiting at the start has gone, though more may have come since.
    const inherited = (await this.#step(this.#measure())).span?.[1] ?? 0n
    let swept: { at: number; epochs: string } | undefined

    for (let pollMs = POLL_MS.busy; ; ) {
      const sleep = this.#committed.listen()
      const entries = await this.#step(this.#outbox.read(channel, limits))
      pulse.found(channel, entries.length)
      if (entries.length > 0) {
        // The pulse's own count misses what other workers add.
        if (clock.elapsed() - this.#measuredAt >= MEASURE_EVERY_MS) await this.#step(this.#measure())
        await this.#step(relay.deliver(entries))
        const removal = this.#remove(channel, relay, entries)
        this.#removals.set(channel, removal)
        await removal
        pulse.delivered(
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
      this.#progress.ring()
      pollMs = entries.length > 0 ? POLL_MS.busy : Math.min(POLL_MS.quiet, pollMs * 1.2)
      if (entries.length === 0) await sleep(this.#shared ? pollMs : SWEEP_EVERY_MS)
    }
  }

  async #remove(channel: string, relay: Relay, entries: readonly OutboxEntry[]): Promise<void> {
    const tokens = entries.map(({ token }) => token)
    await this.#step(this.#outbox.remove(channel, tokens))
    if (relay.release) await this.#step(relay.release(entries))
  }

  async #measure(): ReturnType<Outbox['backlog']> {
    const backlog = await this.#outbox.backlog()
    this.#measuredAt = this.#attempt.settings.clock.elapsed()
    this.#attempt.pulse.outbox.measured(backlog.bytes)
    return backlog
  }

  async #hasPassed(id: bigint): Promise<boolean> {
    const { span } = await this.#step(this.#outbox.backlog())
    return !span || span[0] > id
  }

  /** Nothing new is abandoned while the epochs in use stay as they were at the sweep `before`. */
  async #sweep(relay: Relay, before: string | undefined): Promise<string> {
    if (!relay.sweep) return ''
    const { newest, inUse } = await this.#step(this.#outbox.epochs())
    const epochs = inUse.toSorted().join()
    if (epochs !== before) await this.#step(relay.sweep((epoch) => epoch <= newest && !inUse.includes(epoch)))
    return epochs
  }

  #step<T>(work: Promise<T>): Promise<T> {
    return this.#attempt.withDeadline('deliver', work)
  }
}
