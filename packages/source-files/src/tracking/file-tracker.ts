// The tracker keeps the segment log in step with the files on disk.
//
// Files change while they are read: they grow, and are renamed, copied, compressed, truncated and deleted. So
// a name does not identify a file. The tracker knows a file by its inode and by the bytes that it has logged
// of it. Each poll has these steps:
// 1. `FileListing` refreshes what is on disk.
// 2. `FileLocations` finds each known file in that listing.
// 3. `MissingFileResolver` decides about known files that were not found: wait, continue in a copy, or give
//    up.
// 4. `NewFileDetector` decides about the files that are left over: new input, a copy, or wait.
// 5. `SegmentAppender` cuts new bytes into segments.
// 6. `KnownFiles` saves all changes in one transaction.
//
// A poll leaves the tracker in one of three states:
// - `done`: everything is logged. Steps 2 to 5 are skipped while the listing is unchanged and no file is
//   missing.
// - `waiting`: a decision needs time to pass, so the next poll runs every step.
// - `more`: the poll stopped at its budget, so the next one is due at once.
//
// Invariant: a file's bytes are logged once and in order, under whichever names the file has had. Where the
// evidence is not yet clear, the tracker waits. When bytes that it has seen are gone before they are read, it
// says so.
import { setTimeout as sleep } from 'node:timers/promises'
import type { TrackingContext } from './context.ts'
import { FileLocations } from './file-locations.ts'
import { GONE_AFTER_MS, MissingFileResolver } from './missing-file-resolver.ts'
import { NewFileDetector } from './new-file-detector.ts'
import { SegmentAppender } from './segment-appender.ts'

/**
 * The pause after a poll is this many times as long as its listing took, which limits the CPU that a large
 * tree uses.
 */
const PAUSE_FACTOR = { still: 100, changing: 4 }
const LONGEST_PAUSE_MS = 10_000
const DRAIN_WAIT_MS = GONE_AFTER_MS + 4000
export const POLL_AGAIN_MS = 100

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
    // Use the shorter of the last two pauses, since a batch that ran at the same time may have slowed one
    // listing.
    const restMs = Math.max(settings.pollMs, Math.min(LONGEST_PAUSE_MS, pauseMs, this.#lastPauseMs))
    this.#lastPauseMs = pauseMs
    this.#dueAt = performance.now() + restMs
  }

  /**
   * For a drain: logs everything, and waits a few seconds for files that have just changed to count as
   * finished.
   */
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

  /**
   * At the first poll, notes the time of the newest rotated file. Rotated files up to that time are not
   * input.
   */
  #markHistory(): void {
    const { listing, knownFiles, settings } = this.#context
    const history = [...listing.entries.values()].filter(({ path }) => !settings.names.matches(path))
    knownFiles.setHistoryUntil(history.reduce((newest, { modifiedMs }) => Math.max(newest, modifiedMs), 0))
  }
}
