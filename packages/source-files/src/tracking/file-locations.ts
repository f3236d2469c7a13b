import { dirname } from 'node:path'
import { pushTo } from '@onceward/core/internal'
import { type FileEntry, isUnchanged } from '../disk/file-entry.ts'
import type { KnownFile } from '../log/rows.ts'
import { hasAll, hasEdges, inspect } from './compare.ts'
import type { TrackingContext } from './context.ts'

/**
 * A file that has grown is compared in full only up to this size. Beyond it only its edges are, so that a
 * slow upload is not read again at every poll.
 */
const COMPARED_IN_FULL_BYTES = 64 * 1024 * 1024

/**
 * Where each known file is on disk, as of one poll. Each file on disk is assigned to at most one known file.
 */
export class FileLocations {
  readonly found = new Map<KnownFile, FileEntry>()
  readonly missing: KnownFile[] = []
  readonly #context: TrackingContext
  /**
   * Files on disk that are not assigned yet. They are keyed by inode, so that two names of one file count
   * once.
   */
  readonly #unassigned = new Map<string, FileEntry>()
  readonly #unlisted = new Map<string, ReadonlyMap<string, FileEntry>>()
  #rotations: Map<string, FileEntry[]> | undefined

  constructor(context: TrackingContext) {
    this.#context = context
    for (const entry of context.listing.entries.values()) this.#unassigned.set(entry.inode, entry)
  }

  /**
   * Looks for each known file by its inode first. Failing that, it looks for the logged bytes under the
   * file's rotated names and its own.
   */
  async locate(): Promise<this> {
    const displaced: KnownFile[] = []
    for (const file of this.#context.knownFiles.byId.values()) {
      const here = this.occupantOf(file)
      const entry =
        here?.inode === file.inode
          ? here
          : (this.#unassigned.get(file.inode) ?? (await this.#findUnlisted(file)))
      if (entry && (isUnchanged(file, entry) || (await this.#continues(file, entry))))
        this.assign(file, entry)
      else displaced.push(file)
    }
    for (const file of displaced) {
      const successor = await this.#successorOf(file)
      if (successor) this.assign(file, successor)
      else this.missing.push(file)
    }
    return this
  }

  /** The files that no known file accounts for. */
  get unassigned(): FileEntry[] {
    return [...this.#unassigned.values()]
  }

  /** The unassigned file that now has a known file's name. */
  occupantOf({ path }: KnownFile): FileEntry | undefined {
    const entry = this.#context.listing.entries.get(path)
    return entry && this.#unassigned.has(entry.inode) ? entry : undefined
  }

  /** The unassigned files that rotation may have made from a known one. */
  rotationsOf(file: KnownFile): FileEntry[] {
    const { names } = this.#context.settings
    if (!this.#rotations) {
      this.#rotations = new Map()
      for (const entry of this.#unassigned.values()) {
        if (names.isRotated(entry.path)) pushTo(this.#rotations, names.familyOf(entry.path), entry)
      }
    }
    const family = file.logged > 0 ? this.#rotations.get(names.familyOf(file.path)) : undefined
    return family?.filter(({ inode }) => this.#unassigned.has(inode)) ?? []
  }

  /** Records that a known file is now this file on disk. */
  assign(file: KnownFile, entry: FileEntry): void {
    const { knownFiles, logger, settings } = this.#context
    const { path, inode, size, modifiedMs } = entry
    this.#unassigned.delete(inode)
    this.found.set(file, entry)
    const changed = !isUnchanged(file, entry)
    if (
      file.unread &&
      path === file.path &&
      (size < file.size || (file.logged === 0 && inode !== file.inode))
    ) {
      logger.warn(
        { topic: settings.topic },
        `${path} was cut short or replaced before its last bytes were read. They are lost unless a rotation has them.`,
      )
    }
    if (changed || path !== file.path)
      knownFiles.update(file, { path, inode, size, modifiedMs, unread: file.unread || changed })
  }

  /** Whether the file on disk starts with the bytes that were logged of the known file. */
  async #continues(file: KnownFile, entry: FileEntry): Promise<boolean> {
    const { settings, listing, signal } = this.#context
    const appended = settings.follow || (entry.size > file.size && file.logged > COMPARED_IN_FULL_BYTES)
    const compare = appended && entry.inode === file.inode ? hasEdges : hasAll
    const result = await inspect(entry, signal, (content) => compare(content, file))
    if (result === undefined) listing.watch(entry.path)
    return result === true
  }

  async #successorOf(file: KnownFile): Promise<FileEntry | undefined> {
    const occupant = this.occupantOf(file)
    const others = occupant && occupant.inode !== file.inode ? [occupant] : []
    for (const entry of [...this.rotationsOf(file), ...others])
      if (await this.#continues(file, entry)) return entry
    return undefined
  }

  async #findUnlisted({ path, inode }: KnownFile): Promise<FileEntry | undefined> {
    const { listing } = this.#context
    const folder = dirname(path)
    if (!this.#unlisted.has(folder)) {
      this.#unlisted.set(
        folder,
        new Map((await listing.unlisted(folder)).map((entry) => [entry.inode, entry])),
      )
    }
    const entry = this.#unlisted.get(folder)?.get(inode)
    if (entry) listing.watch(entry.path)
    return entry
  }
}
