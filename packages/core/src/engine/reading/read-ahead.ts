import type { RecordCursor, Slice, SourceReader } from '../../ports/source.ts'
import { OncewardError } from '../../shared/errors.ts'
import type { Position } from '../../shared/offsets.ts'
import { ChainedCursor, joined, readExactly } from './read-exactly.ts'

let reads = 0

/** The slices of one read share memory, so none is released before all their records have been committed. */
export class SharedRead {
  readonly bytes: number
  /** Later reads have higher numbers. */
  readonly number = ++reads
  readonly #slices: readonly Slice[]
  #unreleased: number

  constructor(slices: readonly Slice[]) {
    this.#slices = slices
    this.bytes = slices.reduce((sum, { bytes }) => sum + bytes, 0)
    this.#unreleased = slices.reduce((sum, { records }) => sum + records, 0)
  }

  release(records: number): void {
    this.#unreleased -= records
    if (records > 0 && this.#unreleased === 0) for (const slice of this.#slices) slice.release?.()
  }
}

interface Chunk {
  readonly slice: Slice
  readonly read: SharedRead
  /** How many of its records earlier batches have taken. */
  taken: number
}

/** The records of one partition that have been read, and that no batch has taken yet. */
export class ReadAhead {
  timestamps: number[] = []
  /** Where the next batch starts, and where the next read does. */
  #taken: Position
  #next: Position
  #chunks: Chunk[] = []

  constructor(position: Position) {
    this.#taken = this.#next = position
  }

  get next(): Position {
    return this.#next
  }

  /** The reads whose memory it keeps alive. */
  get reads(): SharedRead[] {
    return this.#chunks.map(({ read }) => read)
  }

  add(slice: Slice, timestamps: readonly number[], read: SharedRead): void {
    if (slice.next.offset <= this.#next.offset) return
    this.#chunks.push({ slice, read, taken: 0 })
    this.timestamps = this.timestamps.concat(timestamps)
    this.#next = slice.next
  }

  /** What it holds will be read again. */
  clear(): void {
    this.#chunks = []
    this.timestamps = []
    this.#next = this.#taken
  }

  /** The first `count` records, with the offsets after them that hold none. Missing if that moves nothing. */
  async take(count: number, reader: SourceReader, maxBytes: number): Promise<Slice | undefined> {
    const pieces: Slice[] = []
    this.timestamps = this.timestamps.slice(count)
    for (let left = count, chunk = this.#chunks[0]; chunk; chunk = this.#chunks[0]) {
      const { slice, taken } = chunk
      const records = Math.min(left, slice.records - taken)
      const endsChunk = taken + records === slice.records
      if (records === 0 && !endsChunk) break
      const isCut = endsChunk || slice.positionAfter !== undefined
      const piece = isCut ? pieceOf(chunk, records) : await this.#readAgain(slice, records, reader, maxBytes)
      pieces.push(piece)
      this.#taken = piece.next
      left -= records
      chunk.taken += records
      if (endsChunk) this.#chunks.shift()
      if (!isCut) this.clear()
    }
    return pieces.length > 0 ? joined(pieces) : undefined
  }

  async #readAgain(slice: Slice, records: number, reader: SourceReader, maxBytes: number): Promise<Slice> {
    const until = cursorPast(slice, records + 1).offset()
    const [again] = await readExactly(reader, [{ position: this.#taken, until }], maxBytes)
    if (again?.records === records) return again
    const { topic, partition, offset } = this.#taken
    throw new OncewardError('SOURCE_UNAVAILABLE', 'The input changed between two reads', {
      topic,
      partition,
      offset,
    })
  }
}

function cursorPast(slice: Slice, count: number): RecordCursor {
  const cursor = slice.cursor()
  for (let left = count; left > 0; left--) cursor.next()
  return cursor
}

function pieceOf({ slice, read, taken }: Chunk, records: number): Slice {
  const isLast = taken + records === slice.records
  const cursor = (): RecordCursor => cursorPast(slice, taken)
  return {
    next: isLast ? slice.next : (slice.positionAfter?.(cursorPast(slice, taken + records)) as Position),
    records,
    bytes: records === slice.records ? slice.bytes : Math.round((slice.bytes * records) / slice.records),
    lost: taken === 0 ? slice.lost : undefined,
    cursor: isLast ? cursor : () => new ChainedCursor([cursor()], records),
    release: () => read.release(records),
  }
}
