import { dirname } from 'node:path'
import { OncewardError } from '@onceward/core'
import { codeOf, damagedGzip, incompleteGzip } from '../disk/failures.ts'
import { isBadGzip, withContent } from '../disk/file-content.ts'
import type { FileEntry } from '../disk/file-entry.ts'
import type { KnownFile } from '../log/rows.ts'
import { hasEdges } from './compare.ts'
import type { TrackingContext } from './context.ts'
import { type Phase, type Scan, scan } from './scan.ts'

const BYTES_PER_POLL = 64 * 1024 * 1024
const FILES_PER_POLL = 1000

/** Appends the new bytes of known files to the log, as segments. */
export class SegmentAppender {
  readonly #context: TrackingContext
  /**
   * For each version of a file, the phase in which it was last scanned to its end. It is scanned again only
   * in another phase.
   */
  readonly #scanned = new WeakMap<FileEntry, Phase>()
  readonly #partialGzip = new WeakSet<KnownFile>()

  constructor(context: TrackingContext) {
    this.#context = context
  }

  /**
   * Returns `more` if it stopped at its budget, `waiting` if a file has bytes that may become readable once
   * it is quiet, and otherwise `done`.
   */
  async append(found: ReadonlyMap<KnownFile, FileEntry>): Promise<'done' | 'waiting' | 'more'> {
    const { knownFiles } = this.#context
    let [budgetBytes, budgetFiles, waiting] = [BYTES_PER_POLL, FILES_PER_POLL, false]
    for (const [file, entry] of [...found].filter(([file]) => file.unread).sort(([a], [b]) => a.id - b.id)) {
      const phase = this.#phaseOf(entry)
      const isDue =
        this.#scanned.get(entry) !== phase && !(phase === 'changing' && this.#partialGzip.has(file))
      if (isDue) {
        if (budgetBytes <= 0 || budgetFiles-- === 0) return 'more'
        const result = await this.#scan(file, entry, phase, budgetBytes)
        if (result) {
          budgetBytes -= result.progress.logged - file.logged
          for (const piece of result.pieces) knownFiles.append(file, piece)
          knownFiles.update(file, result.progress)
          if (!result.complete) return 'more'
          this.#scanned.set(entry, phase)
          if (file.unread && phase !== 'changing') this.warnOfUnread(file)
        }
      }
      waiting ||= file.unread && (phase === 'changing' || this.#scanned.get(entry) !== phase)
    }
    return waiting ? 'waiting' : 'done'
  }

  warnOfUnread(file: KnownFile): void {
    const { logger, settings } = this.#context
    const message = this.#partialGzip.has(file)
      ? incompleteGzip(file.path)
      : `${file.path}:${file.lines + 1} is not complete. It is not read until it has a line ending, or the file is finished.`
    logger.warn({ topic: settings.topic }, message)
  }

  #phaseOf({ path, changedAt }: FileEntry): Phase {
    const { settings, listing, draining } = this.#context
    const { names, quietMs, finishesInPlace } = settings
    if (Date.now() - changedAt < quietMs) return 'changing'
    const family = names.familyOf(path)
    const rotatedAway =
      !names.matches(path) ||
      (names.isRotated(path) && (listing.entries.has(family) || family === dirname(path)))
    return finishesInPlace || draining || rotatedAway ? 'finished' : 'quiet'
  }

  /** Gives `undefined` if the file moved or changed on the way, or cannot be read yet. */
  async #scan(
    file: KnownFile,
    entry: FileEntry,
    phase: Phase,
    budgetBytes: number,
  ): Promise<Scan | undefined> {
    const { settings, listing, knownFiles, signal, draining } = this.#context
    try {
      const result = await withContent(entry, signal, async (content) => {
        const actual = content.size === entry.size ? phase : 'changing'
        const result = await scan(content, file, settings, { phase: actual, budgetBytes })
        // If the file was truncated since it was located, the scan has read other lines at these positions.
        const intact =
          (await hasEdges(content, file)) && (content.gzip || (await hasEdges(content, result.progress)))
        return intact ? result : undefined
      })
      if (!result) listing.watch(entry.path)
      this.#partialGzip.delete(file)
      return result
    } catch (cause) {
      if (codeOf(cause) === 'Z_BUF_ERROR' && !(draining && phase === 'finished')) {
        this.#partialGzip.add(file)
        this.#scanned.set(entry, phase)
        if (phase !== 'changing') this.warnOfUnread(file)
        return undefined
      }
      if (file.logged === 0 && (isBadGzip(cause) || cause instanceof OncewardError)) {
        // Nothing of this file was read. Forget it, so that the user can remove it without that counting as
        // lost input.
        knownFiles.forget(file)
        await knownFiles.save()
      }
      throw isBadGzip(cause) ? damagedGzip(file.path, settings.topic, cause) : cause
    }
  }
}
