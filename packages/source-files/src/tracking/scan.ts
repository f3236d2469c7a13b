import { crc32 } from 'node:zlib'
import { OncewardError } from '@onceward/core'
import { messageOf } from '@onceward/core/internal'
import type { FileContent } from '../disk/file-content.ts'
import { detectDialect } from '../formats/detect-dialect.ts'
import type { Dialect, SampleState } from '../formats/format.ts'
import { countBreaks, Framer } from '../formats/framer.ts'
import type { KnownFile, Piece, Progress } from '../log/rows.ts'
import type { Settings } from '../settings/options.ts'
import { EDGE_BYTES } from './compare.ts'

const PIECE_BYTES = 1024 * 1024
const MAX_RECORD_BYTES = 64 * 1024 * 1024

/**
 * Whether a file is still being written.
 * - `changing`: it has changed lately.
 * - `quiet`: it has not changed for a while, but may grow again. A last line with no line ending is left
 *   unread.
 * - `finished`: it is not expected to grow, so its last line needs no line ending.
 */
export type Phase = 'changing' | 'quiet' | 'finished'

export interface Scan {
  readonly progress: Progress
  readonly pieces: readonly Piece[]
  /** False if it stopped at the budget. */
  readonly complete: boolean
}

/**
 * Cuts the new bytes of a file into pieces of whole records. Gzip is read to its end whatever the budget,
 * since only its end shows that it is undamaged.
 */
export async function scan(
  content: FileContent,
  file: Readonly<KnownFile>,
  settings: Settings,
  { phase, budgetBytes }: { readonly phase: Phase; readonly budgetBytes: number },
): Promise<Scan> {
  const { logged, lines, checksum, head, tail, unterminated, dialect } = file
  const progress: Progress = { logged, lines, checksum, head, tail, unterminated, dialect, unread: true }
  const pieces: Piece[] = []
  let held: Buffer = Buffer.alloc(0)
  while (content.gzip || progress.logged - logged < budgetBytes) {
    const wanted = Math.max(PIECE_BYTES, Math.min(held.length, MAX_RECORD_BYTES - held.length + 2))
    const more = await content.read(progress.logged + held.length, wanted)
    held = held.length > 0 ? Buffer.concat([held, more]) : more
    const atEnd = more.length < wanted
    const finished = atEnd && (content.gzip || phase === 'finished')
    progress.dialect ??= dialectOf(held, file.path, settings, {
      finished,
      mustDecide: finished || !atEnd || phase !== 'changing',
    })
    const piece = progress.dialect && cut(held, progress, progress.dialect, finished)
    if (piece) pieces.push(piece)
    held = held.subarray(piece?.length ?? 0)
    if (held.length > MAX_RECORD_BYTES) {
      const reason = `${file.path}:${progress.lines + 1}: a record is longer than ${MAX_RECORD_BYTES} bytes`
      throw new OncewardError('INPUT_TOO_LARGE', reason, {
        topic: settings.topic,
        remedy: 'Check that the file is text, with a line ending after each record and no unclosed quote.',
      })
    }
    // A finished table in which no dialect was found has no rows, so nothing in it is left unread.
    const unread = held.length > 0 && !(finished && !progress.dialect)
    if (atEnd) return { progress: { ...progress, unread }, pieces, complete: true }
  }
  return { progress, pieces, complete: false }
}

function dialectOf(sample: Buffer, path: string, settings: Settings, state: SampleState): Dialect | null {
  try {
    return (sample.length > 0 && detectDialect(sample, settings, state)) || null
  } catch (cause) {
    throw new OncewardError('INPUT_CORRUPT', `${path} cannot be read: ${messageOf(cause)}`, {
      topic: settings.topic,
      remedy: 'None of it was read. Correct the options, or mend or remove the file.',
    })
  }
}

/** Takes the whole records at the start of `bytes`, and moves `progress` past them. */
function cut(bytes: Buffer, progress: Progress, dialect: Dialect, finished: boolean): Piece | undefined {
  const { logged: start, lines, unterminated: torn } = progress
  const preamble = bytes.subarray(0, Math.max(0, dialect.dataStart - start))
  const framer = new Framer(bytes.subarray(preamble.length), dialect, finished)
  while (framer.next());
  const taken = bytes.subarray(0, preamble.length + framer.consumed)
  if (taken.length === 0) return undefined

  const [head, tail] = [Buffer.from(progress.head, 'base64'), Buffer.from(progress.tail, 'base64')]
  Object.assign(progress, {
    logged: start + taken.length,
    lines: lines + countBreaks(preamble, dialect) + framer.breaks,
    checksum: crc32(taken, progress.checksum),
    head: Buffer.concat([head, taken.subarray(0, EDGE_BYTES - head.length)]).toString('base64'),
    tail: Buffer.concat([tail, taken.subarray(-EDGE_BYTES)])
      .subarray(-EDGE_BYTES)
      .toString('base64'),
    unterminated: !framer.terminated,
  })
  return { start, line: lines + 1, length: taken.length, checksum: crc32(taken), torn, dialect }
}
