// A stored format. Each field that has no column goes into `details` under its name, so to rename one or to
// change its meaning needs a new version of the log.
import type { Dialect } from '../formats/format.ts'

/** How far a file has been cut into segments, and what tells it from other files. */
export interface Progress {
  /** In bytes of content, which for gzip are the inflated ones. */
  logged: number
  /** The line breaks in those bytes, and their CRC-32. */
  lines: number
  checksum: number
  /** The first and the last of those bytes, in base64. */
  head: string
  tail: string
  /** The last record was taken without a line ending. */
  unterminated: boolean
  /** The file may hold records past `logged`. */
  unread: boolean
  dialect: Dialect | null
}

/** A row of `files`. */
export interface KnownFile extends Progress {
  readonly id: number
  path: string
  inode: string
  size: number
  modifiedMs: number
  /** The offset at which its last segment ends. */
  until: number
}

/** Whole records of one file. */
export interface Piece {
  /** Its first byte in the content of the file, and the line on which that is. */
  readonly start: number
  readonly line: number
  readonly length: number
  /** CRC-32, or null for bytes that were gone before they could be read. */
  readonly checksum: number | null
  /** It starts with the rest of a line that was taken for finished. */
  readonly torn: boolean
  readonly dialect: Dialect
}

/** A row of `file_segments`: the piece that has the offsets `[from, from + length)`. It never changes. */
export interface Segment extends Piece {
  readonly from: number
  readonly fileId: number
  readonly path: string
}

export const NO_PROGRESS: Readonly<Progress> = {
  logged: 0,
  lines: 0,
  checksum: 0,
  head: '',
  tail: '',
  unterminated: false,
  unread: false,
  dialect: null,
}
