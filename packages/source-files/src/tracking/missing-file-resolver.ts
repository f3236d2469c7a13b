import { dirname } from 'node:path'
import { OncewardError } from '@onceward/core'
import type { FileEntry } from '../disk/file-entry.ts'
import type { KnownFile, Progress } from '../log/rows.ts'
import { asShortCopy, inspect } from './compare.ts'
import type { TrackingContext } from './context.ts'
import type { FileLocations } from './file-locations.ts'

/**
 * A listing is not a snapshot, so it can miss a file that is being renamed. A file counts as gone only once
 * it has been missing for this long, and in `GONE_AFTER_MISSES` polls.
 */
export const GONE_AFTER_MS = 1000
const GONE_AFTER_MISSES = 3

export function inputLost(topic: string, what: string, offset?: bigint): OncewardError {
  return new OncewardError('INPUT_LOST', `${what} was deleted, truncated or changed before it was read`, {
    topic,
    offset,
    remedy: "Put the file back, or set onDataLoss: 'skip' to go on without that part.",
  })
}

interface Absence {
  readonly since: number
  misses: number
  gone: boolean
}

/** Decides what becomes of known files that cannot be found. */
export class MissingFileResolver {
  readonly #context: TrackingContext
  #absences = new Map<KnownFile, Absence>()

  constructor(context: TrackingContext) {
    this.#context = context
  }

  get hasMissingFiles(): boolean {
    return this.#absences.size > 0
  }

  isGone(file: KnownFile): boolean {
    return this.#absences.get(file)?.gone ?? false
  }

  /**
   * Counts a miss for each missing file, and deals with those that are now gone. Returns the files that may
   * yet turn up.
   */
  async resolve(locations: FileLocations): Promise<KnownFile[]> {
    const { knownFiles, listing, settings } = this.#context
    const now = performance.now()
    const before = this.#absences
    this.#absences = new Map()
    for (const file of locations.missing) {
      const absence = before.get(file) ?? { since: now, misses: 0, gone: false }
      // In the middle of a rotation, a miss proves nothing.
      const counts =
        !absence.gone && !(settings.follow && (await listing.hasChangedSinceRefresh(dirname(file.path))))
      if (counts && ++absence.misses >= GONE_AFTER_MISSES && now - absence.since >= GONE_AFTER_MS) {
        if (await this.#adoptShortCopy(file, locations)) continue
        this.#report(file, locations)
        absence.gone = true
      }
      // A gone file is remembered until its segments are committed, so that they can be read if the user puts
      // it back.
      if (absence.gone && file.until <= knownFiles.committed) knownFiles.forget(file)
      else this.#absences.set(file, absence)
    }
    return [...this.#absences].flatMap(([file, { gone }]) => (gone ? [] : file))
  }

  /**
   * Continues a missing file in a rotated copy that is shorter than what was logged. That happens when a log
   * is rotated by copying and truncating: lines written between the two steps are not in the copy, but may
   * have been read.
   */
  async #adoptShortCopy(file: KnownFile, locations: FileLocations): Promise<boolean> {
    const { knownFiles, logger, settings, signal } = this.#context
    let longest: { entry: FileEntry; progress: Partial<Progress> } | undefined
    for (const entry of locations.rotationsOf(file)) {
      if (!settings.follow || entry.modifiedMs <= (knownFiles.historyUntil ?? 0)) continue
      const progress = await inspect(entry, signal, (content) => asShortCopy(content, file))
      if ((progress?.logged ?? 0) > (longest?.progress.logged ?? 0)) longest = progress && { entry, progress }
    }
    if (!longest) return false
    const message = `${longest.entry.path} is a copy of ${file.path} that lacks its last lines. Any that were written just before the truncation may be lost.`
    logger.warn({ topic: settings.topic }, message)
    this.#loseUnread(file)
    locations.assign(file, longest.entry)
    knownFiles.update(file, longest.progress)
    return true
  }

  #report(file: KnownFile, locations: FileLocations): void {
    const { settings, logger } = this.#context
    const { names, topic } = settings
    const { path } = file
    const isOriginal = names.matches(path) && !(settings.follow && names.isRotated(path))
    const rewritten = isOriginal && locations.occupantOf(file) !== undefined
    if (rewritten && !settings.rereads) {
      throw new OncewardError('INPUT_REWRITTEN', `${path} was truncated or replaced`, {
        topic,
        remedy: "Put the file back, or set onRewrite: 'read' to read it from its start as a new file.",
      })
    }
    this.#loseUnread(file)
    if (rewritten) logger.warn({ topic }, `${path} was truncated or replaced. It is read from its start.`)
    else if (isOriginal && settings.follow)
      logger.warn({ topic }, `${path} was deleted while it was followed.`)
    else logger.debug({ topic }, `${path} was deleted.`)
  }

  /**
   * Stops the pipeline if the file had unread bytes. With `onDataLoss: 'skip'`, it logs them as a segment
   * with no checksum instead, so that the batch which skips that segment records a gap.
   */
  #loseUnread(file: KnownFile): void {
    const { settings, knownFiles } = this.#context
    if (!file.unread) return
    const line = file.lines + 1
    if (!settings.skipsLoss) throw inputLost(settings.topic, `${file.path}, from line ${line} on,`)
    const dialect = { encoding: settings.encoding, newline: '\n', dataStart: 0 } as const
    const length = Math.max(1, file.size - file.logged)
    knownFiles.append(file, { start: file.logged, line, length, checksum: null, torn: false, dialect })
    knownFiles.update(file, { unread: false })
  }
}
