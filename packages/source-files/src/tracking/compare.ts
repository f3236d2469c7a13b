import { type FileContent, isBadGzip, withContent } from '../disk/file-content.ts'
import type { FileEntry } from '../disk/file-entry.ts'
import type { Progress } from '../log/rows.ts'

/** How many of a file's first and last logged bytes are kept. */
export const EDGE_BYTES = 256

/**
 * Runs `work` on a file's content. Gives `undefined` if the file has moved, or is damaged or incomplete gzip.
 */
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

/** A quick check: whether the content has the first and the last logged bytes at their logged positions. */
export async function hasEdges(content: FileContent, { logged, head, tail }: Progress): Promise<boolean> {
  const length = Math.min(logged, EDGE_BYTES)
  if ((await content.read(0, length)).toString('base64') !== head) return false
  return logged === length || (await content.read(logged - length, length)).toString('base64') === tail
}

/** A full check: whether the content starts with all the logged bytes. */
export async function hasAll(content: FileContent, progress: Progress): Promise<boolean> {
  if (!(await hasEdges(content, progress))) return false
  return (await content.digest(progress.logged)).checksum === progress.checksum
}

/**
 * A short copy starts like the logged bytes but ends before them. For one, this gives the progress of having
 * read all of it. For other content it gives `undefined`.
 */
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
