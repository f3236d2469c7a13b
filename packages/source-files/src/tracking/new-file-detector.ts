import { pushTo } from '@onceward/core/internal'
import { codeOf, damagedGzip, incompleteGzip } from '../disk/failures.ts'
import { isBadGzip, withContent } from '../disk/file-content.ts'
import type { FileEntry } from '../disk/file-entry.ts'
import type { KnownFile } from '../log/rows.ts'
import { hasEdges, inspect, isStartOf } from './compare.ts'
import type { TrackingContext } from './context.ts'
import type { FileLocations } from './file-locations.ts'

/** A possible copy that has not changed for this long is taken to be complete, and its rotation to be over. */
const COPY_COMPLETE_AFTER_MS = 2000

type Original = { readonly entry: FileEntry; readonly file?: KnownFile }

/**
 * Decides which unknown files are new input. An unknown file is not new if it is a copy of another file of
 * its family, or if it was rotated before the source first ran.
 */
export class NewFileDetector {
  readonly #context: TrackingContext
  readonly #copies = new WeakSet<FileEntry>()

  constructor(context: TrackingContext) {
    this.#context = context
  }

  /**
   * Adds the new files to the known ones, oldest first. Returns whether any file is still undecided. That is
   * so if it may be a copy that is still being written, or may turn out to be one of the `absent` known
   * files.
   */
  async addNewFiles(locations: FileLocations, absent: readonly KnownFile[]): Promise<boolean> {
    const { settings, listing, knownFiles } = this.#context
    const { names } = settings
    const unknown = locations.unassigned.filter(
      ({ path, modifiedMs }) =>
        names.matches(path) || (listing.isNamed(path) && modifiedMs > (knownFiles.historyUntil ?? 0)),
    )
    // Where modification times are equal, rotated files come first, since the newest lines are under the
    // original name.
    const rank = new Map(unknown.map((entry) => [entry, names.isRotated(entry.path) ? 0 : 1]))
    unknown.sort(
      (a, b) =>
        a.modifiedMs - b.modifiedMs ||
        Number(rank.get(a)) - Number(rank.get(b)) ||
        (a.path < b.path ? -1 : 1),
    )
    const awaited = new Set(absent.flatMap(({ path, inode }) => [names.familyOf(path), inode]))
    const families = new Map<string, Original[]>()
    const join = (original: Original) => pushTo(families, names.familyOf(original.entry.path), original)
    if (unknown.some((entry) => rank.get(entry) === 0 && !this.#copies.has(entry))) {
      for (const [file, entry] of locations.found) join({ entry, file })
      for (const entry of unknown) if (rank.get(entry) === 1) join({ entry })
    }

    let waiting = false
    for (const entry of unknown) {
      if (this.#copies.has(entry)) continue
      const family = names.familyOf(entry.path)
      const rotated = rank.get(entry) === 0
      let result: 'new' | 'copy' | 'wait' = awaited.has(family) || awaited.has(entry.inode) ? 'wait' : 'new'
      if (result === 'new' && rotated) result = await this.#classify(entry, families.get(family) ?? [])
      if (result === 'copy') this.#copies.add(entry)
      if (result === 'wait') waiting = true
      if (result !== 'new') continue
      const file = knownFiles.add(entry)
      locations.assign(file, entry)
      if (rotated) join({ entry, file })
    }
    return waiting
  }

  async #classify(entry: FileEntry, family: readonly Original[]): Promise<'new' | 'copy' | 'wait'> {
    const { settings, logger, signal } = this.#context
    const originals = family.filter((original) => this.#mayBeCopy(entry, original.entry))
    if (originals.length === 0) return 'new'
    if (Date.now() - entry.changedAt < COPY_COMPLETE_AFTER_MS) return 'wait'
    if (entry.size === 0) return 'copy'
    const isWhole = await this.#isWhole(entry)
    // Incomplete gzip may be a stalled compression, so it is treated as a copy. It is classified again when
    // it changes.
    if (!isWhole) return isWhole === false ? 'copy' : 'wait'
    for (const { entry: source, file } of originals) {
      const result = await inspect(source, signal, async (original) => {
        if (await inspect(entry, signal, (copy) => isStartOf(copy, original))) {
          // Wait until some of the original is logged. If the original is then truncated, those bytes are
          // what identifies the copy as its continuation.
          return file?.logged ? 'copy' : 'wait'
        }
        // If the original has just been truncated, wait: the next poll will find the known file's bytes in
        // this copy.
        return !file || (await hasEdges(original, file)) ? 'new' : 'wait'
      })
      if (result === 'copy') {
        logger.warn(
          { topic: settings.topic },
          `${entry.path} is not read, since it is a copy of ${source.path}.`,
        )
      }
      if (result !== 'new') return result ?? 'wait'
    }
    return 'new'
  }

  /** False for gzip that is not complete. Gives `undefined` if the file has moved. */
  async #isWhole(entry: FileEntry): Promise<boolean | undefined> {
    const { settings, logger, signal, draining } = this.#context
    try {
      return await withContent(entry, signal, async (content) => {
        if (content.gzip) await content.digest(Number.POSITIVE_INFINITY)
        return true
      })
    } catch (cause) {
      if (!isBadGzip(cause)) throw cause
      if (draining || codeOf(cause) !== 'Z_BUF_ERROR') throw damagedGzip(entry.path, settings.topic, cause)
      logger.warn({ topic: settings.topic }, incompleteGzip(entry.path))
      return false
    }
  }

  /** Files such as `part-1` and `part-2`, which were both asked for, are never copies of each other. */
  #mayBeCopy({ path }: FileEntry, original: FileEntry): boolean {
    const { names } = this.#context.settings
    return (
      !names.matches(path) ||
      !names.isRotated(original.path) ||
      path.endsWith('.gz') !== original.path.endsWith('.gz')
    )
  }
}
