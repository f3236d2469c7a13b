import { setTimeout as sleep } from 'node:timers/promises'
import { Appender } from './appender.ts'
import { Arrivals } from './arrivals.ts'
import { Departures, GONE_AFTER_MS } from './departures.ts'
import type { Scope } from './scope.ts'
import { Survey } from './survey.ts'

/** How many times as long as a look took is waited before the next, if the tree is still or if it is changing. */
const PAUSE_FACTOR = { still: 100, changing: 4 }
const LONGEST_PAUSE_MS = 10_000
const DRAIN_PATIENCE_MS = GONE_AFTER_MS + 4000
export const LOOK_AGAIN_MS = 100

/** Keeps the log in step with the files. */
export class Tracker {
  readonly #scope: Scope
  readonly #departures: Departures
  readonly #arrivals: Arrivals
  readonly #appender: Appender
  #state: 'done' | 'waiting' | 'more' = 'more'
  #lastPauseMs = 0
  #dueAt = 0

  constructor(scope: Scope) {
    this.#scope = scope
    this.#departures = new Departures(scope)
    this.#arrivals = new Arrivals(scope)
    this.#appender = new Appender(scope)
    for (const { path } of scope.ledger.files.values()) scope.listing.watch(path)
  }

  get dueInMs(): number {
    return this.#state === 'more' ? 0 : Math.max(0, this.#dueAt - performance.now())
  }

  /** Where a file is, or `undefined` if it is gone for good. */
  pathOf(id: number): string | undefined {
    const file = this.#scope.ledger.files.get(id)
    return file && !this.#departures.isGone(file) ? file.path : undefined
  }

  /** Lists the files, finds the known ones, admits the new ones, and logs what they have gained. */
  async poll(): Promise<void> {
    const { listing, ledger, settings } = this.#scope
    const started = performance.now()
    const changed = await listing.refresh()
    const pauseMs =
      (performance.now() - started) * PAUSE_FACTOR[changed || listing.relisted ? 'changing' : 'still']
    if (ledger.historyUntil === null) this.#begin()
    if (changed || this.#state !== 'done' || this.#departures.any) {
      const survey = await new Survey(this.#scope).run()
      const absent = await this.#departures.settle(survey)
      const held = await this.#arrivals.admit(survey, absent)
      const state = await this.#appender.append(survey.found)
      this.#state = state === 'done' && (held || absent.length > 0) ? 'waiting' : state
    }
    await ledger.save()
    // The lesser of two, since one look may have waited for a batch that ran at the same time.
    const restMs = Math.max(settings.pollMs, Math.min(LONGEST_PAUSE_MS, pauseMs, this.#lastPauseMs))
    this.#lastPauseMs = pauseMs
    this.#dueAt = performance.now() + restMs
  }

  /** Logs all that there is, and gives files that have just changed a moment to show that they are finished. */
  async pollToTheEnd(): Promise<void> {
    const { ledger, signal } = this.#scope
    let waitedMs = 0
    for (await this.poll(); this.#state !== 'done'; await this.poll()) {
      if (this.#state === 'more') continue
      if (waitedMs >= DRAIN_PATIENCE_MS) {
        for (const file of ledger.files.values()) if (file.unread) this.#appender.warnOfUnread(file)
        return
      }
      await sleep(LOOK_AGAIN_MS, undefined, { signal })
      waitedMs += LOOK_AGAIN_MS
    }
  }

  #begin(): void {
    const { listing, ledger, settings } = this.#scope
    const history = [...listing.entries.values()].filter(({ path }) => !settings.names.matches(path))
    ledger.begin(history.reduce((newest, { modifiedMs }) => Math.max(newest, modifiedMs), 0))
  }
}
