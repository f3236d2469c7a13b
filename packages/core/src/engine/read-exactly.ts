import { OncewardError } from '../errors.ts'
import type { ReadRequest, RecordCursor, Slice, SourceReader } from '../ports/source.ts'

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

function joined(slices: readonly Slice[]): Slice {
  const last = slices.at(-1) as Slice
  if (slices.length === 1) return last
  const losses = slices.flatMap(({ lost }) => lost ?? [])
  const [firstLoss, lastLoss] = [losses[0], losses.at(-1)]
  return {
    next: last.next,
    records: slices.reduce((sum, { records }) => sum + records, 0),
    bytes: slices.reduce((sum, { bytes }) => sum + bytes, 0),
    lost: firstLoss && lastLoss && { from: firstLoss.from, until: lastLoss.until },
    cursor: () => chained(slices.map((slice) => slice.cursor())),
  }
}

function chained(cursors: RecordCursor[]): RecordCursor {
  const current = (): RecordCursor => cursors[0] as RecordCursor
  const cursor = {
    bytes: current().bytes,
    keyStart: -1,
    keyEnd: -1,
    valueStart: -1,
    valueEnd: -1,
    offset: () => current().offset(),
    timestamp: () => current().timestamp(),
    headers: () => current().headers(),
    place: () => current().place?.(),
    next(): boolean {
      while (cursors.length > 0 && !current().next()) cursors.shift()
      if (cursors.length === 0) return false
      const { bytes, keyStart, keyEnd, valueStart, valueEnd } = current()
      Object.assign(cursor, { bytes, keyStart, keyEnd, valueStart, valueEnd })
      return true
    },
  }
  return cursor
}
