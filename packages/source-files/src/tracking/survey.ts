import { dirname } from 'node:path'
import { pushTo } from '@onceward/core/internal'
import { type Entry, isUnchanged } from '../disk/entry.ts'
import type { KnownFile } from '../log/rows.ts'
import { hasAll, hasEdges, inspect } from './compare.ts'
import type { Scope } from './scope.ts'

/** A file that has grown is compared in full up to this size, so that a slow upload is not read again and again. */
const COMPARED_IN_FULL_BYTES = 64 * 1024 * 1024

/** Where each known file is now. */
export class Survey {
  readonly found = new Map<KnownFile, Entry>()
  readonly missing: KnownFile[] = []
  readonly #scope: Scope
  /** By inode, so that two names of one file count once. */
  readonly #unclaimed = new Map<string, Entry>()
  readonly #strays = new Map<string, ReadonlyMap<string, Entry>>()
  #rotations: Map<string, Entry[]> | undefined

  constructor(scope: Scope) {
    this.#scope = scope
    for (const entry of scope.listing.entries.values()) this.#unclaimed.set(entry.inode, entry)
  }

  /** A file is known by its inode first, and failing that by its bytes: under its own name, or a rotated one. */
  async run(): Promise<this> {
    const displaced: KnownFile[] = []
    for (const file of this.#scope.ledger.files.values()) {
      const here = this.occupantOf(file)
      const entry =
        here?.inode === file.inode ? here : (this.#unclaimed.get(file.inode) ?? (await this.#stray(file)))
      if (entry && (isUnchanged(file, entry) || (await this.#continues(file, entry)))) this.claim(file, entry)
      else displaced.push(file)
    }
    for (const file of displaced) {
      const successor = await this.#successorOf(file)
      if (successor) this.claim(file, successor)
      else this.missing.push(file)
    }
    return this
  }

  /** The files that no known file accounts for. */
  get unclaimed(): Entry[] {
    return [...this.#unclaimed.values()]
  }

  /** The unclaimed file that has a known file's name. */
  occupantOf({ path }: KnownFile): Entry | undefined {
    const entry = this.#scope.listing.entries.get(path)
    return entry && this.#unclaimed.has(entry.inode) ? entry : undefined
  }

  /** The unclaimed files that rotation may have made from a known one. */
  rotationsOf(file: KnownFile): Entry[] {
    const { names } = this.#scope.settings
    if (!this.#rotations) {
      this.#rotations = new Map()
      for (const entry of this.#unclaimed.values()) {
        if (names.isRotated(entry.path)) pushTo(this.#rotations, names.familyOf(entry.path), entry)
      }
    }
    const family = file.logged > 0 ? this.#rotations.get(names.familyOf(file.path)) : undefined
    return family?.filter(({ inode }) => this.#unclaimed.has(inode)) ?? []
  }

  claim(file: KnownFile, entry: Entry): void {
    const { ledger, logger, settings } = this.#scope
    const { path, inode, size, modifiedMs } = entry
    this.#unclaimed.delete(inode)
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
      ledger.update(file, { path, inode, size, modifiedMs, unread: file.unread || changed })
  }

  async #continues(file: KnownFile, entry: Entry): Promise<boolean> {
    const { settings, listing, signal } = this.#scope
    const appended = settings.follow || (entry.size > file.size && file.logged > COMPARED_IN_FULL_BYTES)
    const compare = appended && entry.inode === file.inode ? hasEdges : hasAll
    const verdict = await inspect(entry, signal, (content) => compare(content, file))
    if (verdict === undefined) listing.watch(entry.path)
    return verdict === true
  }

  async #successorOf(file: KnownFile): Promise<Entry | undefined> {
    const occupant = this.occupantOf(file)
    const others = occupant && occupant.inode !== file.inode ? [occupant] : []
    for (const entry of [...this.rotationsOf(file), ...others])
      if (await this.#continues(file, entry)) return entry
    return undefined
  }

  async #stray({ path, inode }: KnownFile): Promise<Entry | undefined> {
    const { listing } = this.#scope
    const folder = dirname(path)
    if (!this.#strays.has(folder)) {
      this.#strays.set(folder, new Map((await listing.strays(folder)).map((entry) => [entry.inode, entry])))
    }
    const entry = this.#strays.get(folder)?.get(inode)
    if (entry) listing.watch(entry.path)
    return entry
  }
}
