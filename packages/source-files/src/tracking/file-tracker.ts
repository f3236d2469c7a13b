import { setTimeout as sleep } from 'node:timers/promises'
import type { TrackingContext } from './context.ts'
import { FileLocations } from './file-locations.ts'
import { GONE_AFTER_MS, MissingFileResolver } from './missing-file-resolver.ts'
import { NewFileDetector } from './new-file-detector.ts'
import { SegmentAppender } from './segment-appender.ts'

/** How many times as long as a look took is waited before the next, if the tree is still or if it is changing. */
const PAUSE_FACTOR = { still: 100, changing: 4 }
const LONGEST_PAUSE_MS = 10_000
const DRAIN_WAIT_MS = GONE_AFTER_MS + 4000
export const POLL_AGAIN_MS = 100

/** Keeps the log in step with the files. */
export class FileTracker {
  readonly #context: TrackingContext
  readonly #missingFiles: MissingFileResolver
  readonly #newFiles: NewFileDetector
  readonly #appender: SegmentAppender
  #state: 'done' | 'waiting' | 'more' = 'more'
  #lastPauseMs = 0
  #dueAt = 0

  constructor(context: TrackingContext) {
    this.#context = context
    this.#missingFiles = new MissingFileResolver(context)
    this.#newFiles = new NewFileDetector(context)
    this.#appender = new SegmentAppender(context)
    for (const { path } of context.knownFiles.byId.values()) context.listing.watch(path)
  }

  get dueInMs(): number {
    return this.#state === 'more' ? 0 : Math.max(0, this.#dueAt - performance.now())
  }

  /** Where a file is, or `undefined` if it is gone for good. */
  pathOf(id: number): string | undefined {
    const file = this.#context.knownFiles.byId.get(id)
    return file && !this.#missingFiles.isGone(file) ? file.path : undefined
  }

  /** Lists the files, finds the known ones, admits the new ones, and logs what they have gained. */
  async poll(): Promise<void> {
    const { listing, knownFiles, settings } = this.#context
    const started = performance.now()
    const changed = await listing.refresh()
    const pauseMs =
      (performance.now() - started) * PAUSE_FACTOR[changed || listing.relisted ? 'changing' : 'still']
    if (knownFiles.historyUntil === null) this.#markHistory()
    if (changed || this.#state !== 'done' || this.#missingFiles.hasMissingFiles) {
      const locations = await new FileLocations(this.#context).locate()
      const absent = await this.#missingFiles.resolve(locations)
      const isUndecided = await this.#newFiles.addNewFiles(locations, absent)
      const state = await this.#appender.append(locations.found)
      this.#state = state === 'done' && (isUndecided || absent.length > 0) ? 'waiting' : state
    }
    await knownFiles.save()
    // The lesser of two, since one look may have waited for a batch that ran at the same time.
    const restMs = Math.max(settings.pollMs, Math.min(LONGEST_PAUSE_MS, pauseMs, this.#lastPauseMs))
    this.#lastPauseMs = pauseMs
    this.#dueAt = performance.now() + restMs
  }

  /** Logs all that there is, and gives files that have just changed a moment to show that they are finished. */
  async pollToTheEnd(): Promise<void> {
    const { knownFiles, signal } = this.#context
    let waitedMs = 0
    for (await this.poll(); this.#state !== 'done'; await this.poll()) {
      if (this.#state === 'more') continue
      if (waitedMs >= DRAIN_WAIT_MS) {
        for (const file of knownFiles.byId.values()) if (file.unread) this.#appender.warnOfUnread(file)
        return
      }
      await sleep(POLL_AGAIN_MS, undefined, { signal })
      waitedMs += POLL_AGAIN_MS
    }
  }

  #markHistory(): void {
    const { listing, knownFiles, settings } = this.#context
    const history = [...listing.entries.values()].filter(({ path }) => !settings.names.matches(path))
    knownFiles.setHistoryUntil(history.reduce((newest, { modifiedMs }) => Math.max(newest, modifiedMs), 0))
  }
}
