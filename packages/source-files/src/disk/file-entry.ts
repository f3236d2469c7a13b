import { type BigIntStats, statSync } from 'node:fs'
import { stat } from 'node:fs/promises'
import { unlessGone } from './failures.ts'

/** A regular file, as it was when it was last looked at. */
export interface FileEntry {
  readonly path: string
  /**
   * Identifies the file, also after a rename. It includes the birth time, since a deleted file's inode number
   * is soon reused.
   */
  readonly inode: string
  readonly size: number
  readonly modifiedMs: number
  /** When the file was last written or renamed. It is never later than this machine's clock. */
  readonly changedAt: number
}

let hasBirthTimes: boolean | undefined

/**
 * Whether birth times can be trusted. Where Linux's `statx` is missing or forbidden, Node reports a file's
 * ctime as its birth time, which then changes with every write and rename. `/proc` reveals this: with `statx`
 * it has no birth time, and without `statx` its birth time equals its ctime.
 */
function probeBirthTimes(): boolean {
  const proc = process.platform === 'linux' && statSync('/proc', { bigint: true, throwIfNoEntry: false })
  return !proc || proc.birthtimeNs !== proc.ctimeNs
}

export function inodeOf({ ino, birthtimeNs }: BigIntStats): string {
  hasBirthTimes ??= probeBirthTimes()
  return `${ino}:${hasBirthTimes ? birthtimeNs : 0}`
}

export const isUnchanged = (a: Omit<FileEntry, 'path' | 'changedAt'>, b: FileEntry): boolean =>
  a.inode === b.inode && a.size === b.size && a.modifiedMs === b.modifiedMs

export async function entryAt(path: string): Promise<FileEntry | undefined> {
  const stats = await stat(path, { bigint: true }).catch(unlessGone)
  if (!stats?.isFile()) return undefined
  return {
    path,
    inode: inodeOf(stats),
    size: Number(stats.size),
    modifiedMs: Number(stats.mtimeNs / 1000n) / 1000,
    changedAt: Math.min(Date.now(), Number(stats.ctimeMs)),
  }
}

const AT_ONCE = 64

export async function entriesAt(paths: readonly string[]): Promise<(FileEntry | undefined)[]> {
  const entries: (FileEntry | undefined)[] = []
  for (let start = 0; start < paths.length; start += AT_ONCE) {
    entries.push(...(await Promise.all(paths.slice(start, start + AT_ONCE).map(entryAt))))
  }
  return entries
}
