import type { ReadRequest, RecordCursor, Slice, SourceReader } from '../../ports/source.ts'
import { OncewardError } from '../../shared/errors.ts'

/** Reads each range whole, whatever the limits on a batch are now. */
export async function readExactly(
  reader: SourceReader,
  ranges: readonly Omit<ReadRequest, 'maxRecords'>[],
  maxBytes: number,
): Promise<Slice[]> {
  const reads = ranges.map((range) => ({ ...range, slices: [] as Slice[] }))
  for (;;) {
    const open = reads.filter(({ position, until }) => position.offset < until)
    if (!open[0]) return reads.map(({ slices }) => joined(slices))
    const slices = await reader.read(
      open.map(({ position, until }) => ({ position, until, maxRecords: Number.MAX_SAFE_INTEGER })),
      maxBytes,
    )
    if (open.every(({ position }, index) => slices[index]?.next.offset === position.offset)) {
      const { topic, partition, offset } = open[0].position
      const where = { topic, partition, offset }
      throw new OncewardError(
        'SOURCE_UNAVAILABLE',
        'A batch must be repeated, but its input cannot be read',
        where,
      )
    }
    for (const [index, read] of open.entries()) {
      const slice = slices[index] as Slice
      read.slices.push(slice)
      read.position = slice.next
    }
  }
}

/** Slices that follow each other in one partition, as one. */
export function joined(slices: readonly Slice[]): Slice {
  const last = slices.at(-1) as Slice
  if (slices.length === 1) return last
  const losses = slices.flatMap(({ lost }) => lost ?? [])
  const [firstLoss, lastLoss] = [losses[0], losses.at(-1)]
  return {
    next: last.next,
    records: slices.reduce((sum, { records }) => sum + records, 0),
    bytes: slices.reduce((sum, { bytes }) => sum + bytes, 0),
    lost: firstLoss && lastLoss && { from: firstLoss.from, until: lastLoss.until },
    cursor: () => new ChainedCursor(slices.map((slice) => slice.cursor())),
    release() {
      for (const slice of slices) slice.release?.()
    },
  }
}

/** One cursor after another, for `limit` records at most. */
export class ChainedCursor implements RecordCursor {
  #current: RecordCursor
  readonly #rest: RecordCursor[]
  #left: number

  constructor(cursors: readonly RecordCursor[], limit = 2 ** 30) {
    this.#left = limit
    this.#current = cursors[0] as RecordCursor
    this.#rest = cursors.slice(1)
  }

  get bytes(): Buffer {
    return this.#current.bytes
  }

  get keyStart(): number {
    return this.#current.keyStart
  }

  get keyEnd(): number {
    return this.#current.keyEnd
  }

  get valueStart(): number {
    return this.#current.valueStart
  }

  get valueEnd(): number {
    return this.#current.valueEnd
  }

  offset = () => this.#current.offset()
  timestamp = () => this.#current.timestamp()
  headers = () => this.#current.headers()
  place = () => this.#current.place?.()

  next(): boolean {
    if (this.#left-- <= 0) return false
    while (!this.#current.next()) {
      const following = this.#rest.shift()
      if (!following) return false
      this.#current = following
    }
    return true
  }
}
