import type { Stats } from 'node:fs'
import { readdir, stat } from 'node:fs/promises'
import { join, sep } from 'node:path'
import { type Logger, OncewardError } from '@onceward/core'
import { isHidden } from '../settings/file-names.ts'
import type { Settings } from '../settings/options.ts'
import { unlessGone } from './failures.ts'
import { entriesAt, type FileEntry, isUnchanged } from './file-entry.ts'

/**
 * A second change within one tick of the file system's clock does not change a directory's modification time.
 */
const COARSEST_TICK_MS = 2000
/** On mounted buckets, a directory's time never changes, so each directory is listed at least this often. */
const RELIST_EVERY_MS = 60_000
/** A file that has changed within this time counts as busy, and is checked at every refresh. */
const BUSY_FOR_MS = 10_000
/** Each refresh also checks this many of the other files, in turn. */
const IDLE_FILES_PER_REFRESH = 32
/**
 * When a directory changes, all its files are checked if they are this few or are followed. Otherwise only
 * new ones are.
 */
const FEW_FILES = 1000

interface Folder {
  /** The directory's inode and times. They change when a name in it is added or removed. */
  readonly stamp: string
  /** When that stamp was first seen. */
  readonly seenAt: number
  /** Until this time, an unchanged stamp is taken to mean that the directory has the same names. */
  readonly trustedUntil: number
  readonly files: ReadonlySet<string>
  readonly folders: readonly string[]
}

const stampOf = (stats: Stats | undefined): string => `${stats?.ino}:${stats?.mtimeMs}:${stats?.ctimeMs}`

/**
 * The files of a source that are on disk now. A directory is listed only if it has changed, so an idle
 * refresh costs little.
 */
export class FileListing {
  readonly entries = new Map<string, FileEntry>()
  /** Whether the last refresh had to read a directory. */
  relisted = false
  readonly #settings: Settings
  readonly #logger: Logger
  readonly #folders = new Map<string, Folder>()
  readonly #busy = new Set<string>()
  #roundRobin = this.entries.keys()

  constructor(settings: Settings, logger: Logger) {
    this.#settings = settings
    this.#logger = logger
  }

  /** Returns whether any entry has changed. */
  async refresh(): Promise<boolean> {
    this.relisted = false
    const due = new Set([...this.#busy, ...this.#nextIdleFiles()])
    const reached = new Set([this.#settings.names.root])
    for (const path of reached) for (const child of await this.#list(path, due)) reached.add(child)
    for (const [path, { files }] of this.#folders) {
      if (reached.has(path)) continue
      this.#folders.delete(path)
      for (const file of files) due.add(file)
    }
    const paths = [...due]
    const found = await entriesAt(paths)
    return paths.filter((path, index) => this.#note(path, found[index])).length > 0
  }

  /**
   * Makes the next refresh check this file. It then stays in the listing, even if its name does not match the
   * source.
   */
  watch(path: string): void {
    this.#busy.add(path)
  }

  /**
   * Whether a directory's names have changed since the last refresh. Either way, the next refresh lists it
   * again.
   */
  async hasChangedSinceRefresh(path: string): Promise<boolean> {
    const folder = this.#folders.get(path)
    if (!folder) return false
    this.#folders.set(path, { ...folder, trustedUntil: 0 })
    return stampOf(await stat(path).catch(unlessGone)) !== folder.stamp
  }

  /**
   * The files of a directory that are not in the listing. A known file may have been renamed to one of them.
   */
  async unlisted(folder: string): Promise<FileEntry[]> {
    const names = (await readdir(folder).catch(unlessGone)) ?? []
    const paths = names.map((name) => join(folder, name)).filter((path) => !this.entries.has(path))
    return (await entriesAt(paths)).filter((entry) => entry !== undefined)
  }

  /** Whether a file of this name is input. */
  isNamed(path: string): boolean {
    const { names, follow } = this.#settings
    return names.matches(path) || (follow && names.isRotated(path))
  }

  #nextIdleFiles(): string[] {
    const paths: string[] = []
    while (paths.length < Math.min(IDLE_FILES_PER_REFRESH, this.entries.size)) {
      const { value } = this.#roundRobin.next()
      if (value === undefined) this.#roundRobin = this.entries.keys()
      else paths.push(value)
    }
    return paths
  }

  /**
   * Lists one directory if it may have changed. Adds the files that need checking to `due`, and returns the
   * subdirectories.
   */
  async #list(path: string, due: Set<string>): Promise<readonly string[]> {
    const { names, topic, maxFiles, follow } = this.#settings
    const before = this.#folders.get(path)
    const stats = await stat(path).catch(unlessGone)
    if (path === names.root && !stats?.isDirectory()) {
      const remedy = 'Correct the path, or create the directory.'
      throw new OncewardError('INPUT_NOT_FOUND', `There is no directory ${path}`, { topic, remedy })
    }
    const stamp = stampOf(stats)
    if (before?.stamp === stamp && performance.now() < before.trustedUntil) return before.folders

    this.relisted = true
    const seenAt = before?.stamp === stamp ? before.seenAt : performance.now()
    const trustedUntil =
      performance.now() - seenAt > COARSEST_TICK_MS ? performance.now() + RELIST_EVERY_MS : 0
    const prefix = join(path, sep)
    const files = new Set<string>()
    const folders: string[] = []
    for (const child of (await readdir(path, { withFileTypes: true }).catch(unlessGone)) ?? []) {
      const childPath = prefix + child.name
      if (child.isDirectory()) {
        if (names.recursive && !isHidden(child.name)) folders.push(childPath)
      } else if (this.entries.has(childPath) || this.isNamed(childPath)) files.add(childPath)
    }
    for (const file of files) if (follow || files.size <= FEW_FILES || !before?.files.has(file)) due.add(file)
    for (const file of before?.files ?? []) if (!files.has(file)) due.add(file)
    for (const each of [...files, ...folders]) {
      if (each.includes('\ufffd') && !before?.files.has(each) && !before?.folders.includes(each)) {
        await stat(each).catch(() =>
          this.#logger.warn({ topic }, `${each} is not read: its name is not UTF-8.`),
        )
      }
    }
    this.#folders.set(path, { stamp, seenAt, trustedUntil, files, folders })
    if (Math.max(due.size - this.entries.size, files.size) > maxFiles) throw this.#tooMany()
    return folders
  }

  /** Updates the entry of one path. Returns whether it has changed. */
  #note(path: string, entry: FileEntry | undefined): boolean {
    if (!entry) {
      this.#busy.delete(path)
      return this.entries.delete(path)
    }
    const before = this.entries.get(path)
    if (before && isUnchanged(before, entry)) {
      if (Date.now() - before.changedAt > BUSY_FOR_MS) this.#busy.delete(path)
      return false
    }
    // A change between two refreshes is dated by this machine's clock, since a file server's clock may
    // differ.
    const changedAt = before ? Date.now() : entry.changedAt
    this.entries.set(path, { ...entry, changedAt })
    if (Date.now() - changedAt <= BUSY_FOR_MS) this.#busy.add(path)
    if (this.entries.size > this.#settings.maxFiles) throw this.#tooMany()
    return true
  }

  #tooMany(): OncewardError {
    const { maxFiles, topic } = this.#settings
    return new OncewardError('INPUT_TOO_LARGE', `The source has more than ${maxFiles} files`, {
      topic,
      remedy: 'Delete or move files that have been read, narrow the pattern, or raise maxFiles.',
    })
  }
}
