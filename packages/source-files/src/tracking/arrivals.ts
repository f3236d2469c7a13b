import { pushTo } from '@onceward/core/internal'
import { isBadGzip, withContent } from '../disk/content.ts'
import type { Entry } from '../disk/entry.ts'
import { codeOf, damagedGzip, incompleteGzip } from '../disk/failures.ts'
import type { KnownFile } from '../log/rows.ts'
import { hasEdges, inspect, isStartOf } from './compare.ts'
import type { Scope } from './scope.ts'
import type { Survey } from './survey.ts'

/** A copy that has not changed for this long is complete, and a rotation that made it is over. */
const COPY_SETTLES_MS = 2000

type Original = { readonly entry: Entry; readonly file?: KnownFile }

/** Decides which unknown files are new input, as opposed to copies, or rotated before the source began. */
export class Arrivals {
  readonly #scope: Scope
  readonly #copies = new WeakSet<Entry>()

  constructor(scope: Scope) {
    this.#scope = scope
  }

  /** Adds the new files, oldest first. Returns whether any must wait, for itself or for one of `absent`. */
  async admit(survey: Survey, absent: readonly KnownFile[]): Promise<boolean> {
    const { settings, listing, ledger } = this.#scope
    const { names } = settings
    const unknown = survey.unclaimed.filter(
      ({ path, modifiedMs }) =>
        names.matches(path) || (listing.isNamed(path) && modifiedMs > (ledger.historyUntil ?? 0)),
    )
    // Rotation leaves the newest lines under the original name, even where times are too coarse to show it.
    const rank = new Map(unknown.map((entry) => [entry, names.isRotated(entry.path) ? 0 : 1]))
    unknown.sort(
      (a, b) =>
        a.modifiedMs - b.modifiedMs ||
        Number(rank.get(a)) - Number(rank.get(b)) ||
        (a.path < b.path ? -1 : 1),
    )
    const unsettled = new Set(absent.flatMap(({ path, inode }) => [names.familyOf(path), inode]))
    const families = new Map<string, Original[]>()
    const join = (original: Original) => pushTo(families, names.familyOf(original.entry.path), original)
    if (unknown.some((entry) => rank.get(entry) === 0 && !this.#copies.has(entry))) {
      for (const [file, entry] of survey.found) join({ entry, file })
      for (const entry of unknown) if (rank.get(entry) === 1) join({ entry })
    }

    let waiting = false
    for (const entry of unknown) {
      if (this.#copies.has(entry)) continue
      const family = names.familyOf(entry.path)
      const rotated = rank.get(entry) === 0
      let verdict: 'new' | 'copy' | 'wait' =
        unsettled.has(family) || unsettled.has(entry.inode) ? 'wait' : 'new'
      if (verdict === 'new' && rotated) verdict = await this.#judge(entry, families.get(family) ?? [])
      if (verdict === 'copy') this.#copies.add(entry)
      if (verdict === 'wait') waiting = true
      if (verdict !== 'new') continue
      const file = ledger.add(entry)
      survey.claim(file, entry)
      if (rotated) join({ entry, file })
    }
    return waiting
  }

  async #judge(entry: Entry, family: readonly Original[]): Promise<'new' | 'copy' | 'wait'> {
    const { settings, logger, signal } = this.#scope
    const originals = family.filter((original) => this.#mayBeCopy(entry, original.entry))
    if (originals.length === 0) return 'new'
    if (Date.now() - entry.changedAt < COPY_SETTLES_MS) return 'wait'
    if (entry.size === 0) return 'copy'
    const isWhole = await this.#isWhole(entry)
    // A compression that has stalled may yet make a copy. The file is judged again when it changes.
    if (!isWhole) return isWhole === false ? 'copy' : 'wait'
    for (const { entry: source, file } of originals) {
      const verdict = await inspect(source, signal, async (original) => {
        if (await inspect(entry, signal, (copy) => isStartOf(copy, original))) {
          // Until some of the original is logged, nothing would lead back to the copy after a truncation.
          return file?.logged ? 'copy' : 'wait'
        }
        // If the original has just been truncated, the next survey finds it in the copy.
        return !file || (await hasEdges(original, file)) ? 'new' : 'wait'
      })
      if (verdict === 'copy') {
        logger.warn(
          { topic: settings.topic },
          `${entry.path} is not read, since it is a copy of ${source.path}.`,
        )
      }
      if (verdict !== 'new') return verdict ?? 'wait'
    }
    return 'new'
  }

  /** Gives `undefined` if the file has moved. */
  async #isWhole(entry: Entry): Promise<boolean | undefined> {
    const { settings, logger, signal, draining } = this.#scope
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
  #mayBeCopy({ path }: Entry, original: Entry): boolean {
    const { names } = this.#scope.settings
    return (
      !names.matches(path) ||
      !names.isRotated(original.path) ||
      path.endsWith('.gz') !== original.path.endsWith('.gz')
    )
  }
}
