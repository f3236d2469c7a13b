import { type FileContent, isBadGzip, withContent } from '../disk/file-content.ts'
import type { FileEntry } from '../disk/file-entry.ts'
import type { Progress } from '../log/rows.ts'

/** How many of a file's first and last logged bytes are kept. */
export const EDGE_BYTES = 256

/** Gives `undefined` if the file has moved, or is gzip that is not complete. */
export function inspect<Result>(
  entry: FileEntry,
  signal: AbortSignal,
  work: (content: FileContent) => Promise<Result>,
): Promise<Result | undefined> {
  return withContent(entry, signal, work).catch((error: unknown) => {
    if (!isBadGzip(error)) throw error
    return undefined
  })
}

/** Whether the first and the last logged bytes are in their places. */
export async function hasEdges(content: FileContent, { logged, head, tail }: Progress): Promise<boolean> {
  const length = Math.min(logged, EDGE_BYTES)
  if ((await content.read(0, length)).toString('base64') !== head) return false
  return logged === length || (await content.read(logged - length, length)).toString('base64') === tail
}

/** Whether every logged byte is in its place. */
export async function hasAll(content: FileContent, progress: Progress): Promise<boolean> {
  if (!(await hasEdges(content, progress))) return false
  return (await content.digest(progress.logged)).checksum === progress.checksum
}

/** If the content starts as the logged bytes do but ends before them, the progress of having read all of it. */
export async function asShortCopy(
  content: FileContent,
  progress: Progress,
): Promise<Partial<Progress> | undefined> {
  const head = await content.read(0, EDGE_BYTES)
  if (head.length === 0 || !head.equals(Buffer.from(progress.head, 'base64').subarray(0, head.length))) return
  const { length, checksum } = await content.digest(progress.logged)
  if (length === progress.logged) return
  const tail = await content.read(length - head.length, head.length)
  return { logged: length, checksum, head: head.toString('base64'), tail: tail.toString('base64') }
}

/** Whether all of `copy` is the start of `original`. */
export async function isStartOf(copy: FileContent, original: FileContent): Promise<boolean> {
  const head = await copy.read(0, EDGE_BYTES)
  if (!head.equals(await original.read(0, head.length))) return false
  const whole = await copy.digest(Number.POSITIVE_INFINITY)
  const start = await original.digest(whole.length)
  return start.length === whole.length && start.checksum === whole.checksum
}
