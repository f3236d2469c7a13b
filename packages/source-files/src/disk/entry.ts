import type { BigIntStats } from 'node:fs'
import { stat } from 'node:fs/promises'
import { unlessGone } from './failures.ts'

/** A regular file, as it was when it was last looked at. */
export interface Entry {
  readonly path: string
  /** Survives a rename. It includes the time of birth, since inode numbers are used again at once. */
  readonly inode: string
  readonly size: number
  readonly modifiedMs: number
  /** When it was last written or renamed, by this machine's clock at the latest. */
  readonly changedAt: number
}

export const inodeOf = ({ ino, birthtimeNs }: BigIntStats): string => `${ino}:${birthtimeNs}`

export const isUnchanged = (a: Omit<Entry, 'path' | 'changedAt'>, b: Entry): boolean =>
  a.inode === b.inode && a.size === b.size && a.modifiedMs === b.modifiedMs

export async function entryAt(path: string): Promise<Entry | undefined> {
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

export async function entriesAt(paths: readonly string[]): Promise<(Entry | undefined)[]> {
  const entries: (Entry | undefined)[] = []
  for (let start = 0; start < paths.length; start += AT_ONCE) {
    entries.push(...(await Promise.all(paths.slice(start, start + AT_ONCE).map(entryAt))))
  }
  return entries
}
