// The rows of the segment log. This is a stored format: each field that has no column of its own is stored
// under its name in the JSON column `details`. Renaming such a field, or changing its meaning, needs a new
// version of the log.
import type { Dialect } from '../formats/format.ts'

/**
 * How much of a file is in the log, and the checks by which the file is recognised after a rename or a copy.
 */
export interface Progress {
  /** How many of the file's bytes are in the log. For gzip, the inflated bytes are counted. */
  logged: number
  /** The number of line breaks in the logged bytes. */
  lines: number
  /** The CRC-32 of the logged bytes. */
  checksum: number
  /** `head` and `tail` are the first and the last `EDGE_BYTES` of the logged bytes, in base64. */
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

/** A stretch of whole records in one file. It becomes a segment when the log gives it offsets. */
export interface Piece {
  /** The position of its first byte in the file's content. */
  readonly start: number
  /** The line on which it starts, counted from 1. */
  readonly line: number
  readonly length: number
  /** CRC-32, or null for bytes that were gone before they could be read. */
  readonly checksum: number | null
  /**
   * It starts with the rest of a line whose start was already read as a whole record, because the file seemed
   * finished.
   */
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
