// Batch time never goes back, and timers, expiries and idle watermarks follow it. So one batch under a wrong clock does
// harm for as long as the clock was wrong by. The guard compares the worker's clock with the store's, and refuses:
//
// - a skew above `maxClockSkew`, for as long as it lasts;
// - a smaller skew that came as a jump, for a while. If it stays, the clock was set on purpose and is accepted.
//
// A small skew that does not change harms nothing, and only gets a warning. The store is asked once a minute, and
// whenever the clock has jumped against the monotonic one, so a batch costs no round trip.

import type { Clock } from '../../ports/clock.ts'
import type { Logger } from '../../ports/logger.ts'
import type { StoreClock } from '../../ports/store.ts'
import { OncewardError } from '../../shared/errors.ts'
import { systemClock } from '../defaults.ts'
import type { Settings } from '../settings.ts'

const TOLERANCE_MS = 5000
const COMPARE_EVERY_MS = 60_000
/** A jump is refused for as long as it is large, and at least for this long. */
const SHORTEST_REFUSAL_MS = 60_000
/** A pipeline that has only ever run this far in the past is a test, or is going through history on purpose. */
const DELIBERATE_MS = 30 * 86_400_000

interface Reading {
  readonly now: number
  readonly elapsed: number
}

/** A test moves time on purpose: with a manual clock, or the fake timers of Vitest, Jest, Sinon or node:test. */
const isSimulated = (clock: Clock): boolean =>
  clock !== systemClock || 'isFake' in Date || 'isMock' in Date || Date.name === 'MockDate'

const seconds = (ms: number): string => `${Math.round(Math.abs(ms) / 1000).toLocaleString('en-US')} s`

const describeSkew = (skewMs: number): string =>
  `This machine's clock is ${seconds(skewMs)} ${skewMs > 0 ? 'ahead of' : 'behind'} the database's`

type GuardSettings = Pick<Settings, 'name' | 'clock' | 'maxClockSkewMs'>

/** One for each worker. It outlasts the attempts. */
export class ClockGuard {
  readonly #settings: GuardSettings
  readonly #logger: Logger
  #accepted: (Reading & { readonly skewMs: number }) | undefined
  #jumpedAt: number | undefined
  #isDeliberate = false
  #hasWarned = false

  constructor(settings: GuardSettings, logger: Logger) {
    this.#settings = settings
    this.#logger = logger
  }

  /** The clock's time, or `CLOCK_SKEW`. A store with no clock of its own gives no `readStoreClock`. */
  async now(readStoreClock: (() => Promise<StoreClock>) | undefined): Promise<number> {
    const { clock, maxClockSkewMs } = this.#settings
    const reading = { elapsed: clock.elapsed(), now: clock.now() }
    if (!readStoreClock || maxClockSkewMs === undefined || isSimulated(clock) || this.#isDeliberate)
      return reading.now
    const isDue = !this.#accepted || reading.elapsed - this.#accepted.elapsed >= COMPARE_EVERY_MS
    if (isDue || this.#jumpedAt !== undefined || this.#hasJumped(reading)) {
      const store = await readStoreClock()
      this.#compare(reading, store, maxClockSkewMs)
    }
    return reading.now
  }

  /** The clock's time, without any jump that `now` has yet to judge. It is for the middle of a batch, and asks nobody. */
  steadyNow(): number {
    const { clock } = this.#settings
    const reading = { elapsed: clock.elapsed(), now: clock.now() }
    const accepted = this.#accepted
    return accepted && !isSimulated(clock) && this.#hasJumped(reading)
      ? Math.round(accepted.now + reading.elapsed - accepted.elapsed)
      : reading.now
  }

  #hasJumped({ now, elapsed }: Reading): boolean {
    const before = this.#accepted
    return before !== undefined && Math.abs(now - before.now - (elapsed - before.elapsed)) > TOLERANCE_MS
  }

  #compare(reading: Reading, store: StoreClock, limitMs: number): void {
    const settings = this.#settings
    const warn = (message: string): void => this.#logger.warn({ pipeline: settings.name }, message)
    const { now, elapsed } = reading
    // The store read its clock at some moment of the round trip, so only a skew beyond that is certain.
    const tripMs = settings.clock.elapsed() - elapsed
    const skewMs = now > store.now ? now - store.now : Math.min(0, now + tripMs - store.now)
    const { lastBatchTime = Number.NEGATIVE_INFINITY } = store

    if (!this.#accepted && skewMs < -DELIBERATE_MS && lastBatchTime < now + DELIBERATE_MS) {
      this.#isDeliberate = true
      warn(
        `${describeSkew(skewMs)}, and no batch has a later time. That is taken as meant, and the clock is not checked again.`,
      )
      return
    }
    if (Math.abs(skewMs) > limitMs) {
      throw new OncewardError('CLOCK_SKEW', describeSkew(skewMs), {
        remedy: 'No batch runs until they agree. Correct the clock that is wrong, or raise maxClockSkew.',
      })
    }
    this.#refuseRecentJump(reading, skewMs)

    const aheadMs = lastBatchTime - Math.max(now, store.now)
    if (!this.#accepted && aheadMs > SHORTEST_REFUSAL_MS) {
      warn(
        `The last batch has a time ${seconds(aheadMs)} in the future, from a wrong clock. Until then, timers do not fire and records may be late. ` +
          'To recover sooner, rebuild with `onceward reset`.',
      )
    }
    if (Math.abs(skewMs) > TOLERANCE_MS && !this.#hasWarned) {
      this.#hasWarned = true
      warn(
        `${describeSkew(skewMs)}. Timers and idle watermarks will be off by that much when it is corrected. Run NTP on both.`,
      )
    }
    this.#accepted = { ...reading, skewMs }
    this.#jumpedAt = undefined
  }

  /** A jump toward the store's clock is a correction, and passes. */
  #refuseRecentJump(reading: Reading, skewMs: number): void {
    const hasGrown = Math.abs(skewMs) > Math.abs(this.#accepted?.skewMs ?? 0) + TOLERANCE_MS
    if (!hasGrown || !this.#hasJumped(reading)) return
    this.#jumpedAt ??= reading.elapsed
    const leftMs = this.#jumpedAt + Math.max(SHORTEST_REFUSAL_MS, Math.abs(skewMs)) - reading.elapsed
    if (leftMs <= 0) return
    throw new OncewardError('CLOCK_SKEW', `${describeSkew(skewMs)}, after a jump`, {
      remedy: `No batch runs until it is back, or has stayed there for another ${seconds(leftMs)}. If the new time is right, a restart accepts it.`,
    })
  }
}
