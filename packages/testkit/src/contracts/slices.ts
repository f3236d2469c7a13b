import type { Source } from '@onceward/core'
import type { RawRecord, ReadRequest, Slice } from '@onceward/core/connector'
import { partitionKey } from '@onceward/core/internal'
import { ensure } from './rules.ts'

/** A copy of all that a record shows. */
export interface SeenRecord {
  readonly partition: string
  readonly offset: bigint
  readonly key: string | null
  readonly value: string | null
  readonly timestamp: number
  readonly headers: readonly string[]
}

export const sizeOf = ({ key, value }: SeenRecord): number => (key?.length ?? 0) + (value?.length ?? 0)

export function copyRecord({ next }: Slice, record: RawRecord): SeenRecord {
  const field = (start: number, end: number) =>
    start < 0 ? null : record.bytes.toString('latin1', start, end)
  return {
    partition: `${next.topic}/${next.partition}`,
    offset: record.offset(),
    key: field(record.keyStart, record.keyEnd),
    value: field(record.valueStart, record.valueEnd),
    timestamp: record.timestamp(),
    headers: record.headers().map(({ name, value }) => `${name}=${value?.toString('latin1')}`),
  }
}

function mapRecords<T>(slice: Slice, take: (record: RawRecord) => T): T[] {
  const taken: T[] = []
  for (const cursor = slice.cursor(); cursor.next(); ) {
    ensure(taken.push(take(cursor)) <= slice.records, `a slice that counts ${slice.records} records has more`)
  }
  ensure(taken.length === slice.records, `a slice that counts ${slice.records} records has ${taken.length}`)
  return taken
}

/** The records of slices, sorted by partition, and within a partition in the order of the slices. */
export const recordsOf = (slices: readonly Slice[]): SeenRecord[] =>
  slices
    .flatMap((slice) => mapRecords(slice, (record) => copyRecord(slice, record)))
    .sort((a, b) => Number(a.partition > b.partition) - Number(a.partition < b.partition))

export async function itemsOf<T>(source: Source<T>, slices: readonly Slice[]): Promise<T[]> {
  await source.prepare?.(slices)
  return slices.flatMap((slice) => mapRecords(slice, (record) => source.decode(record, slice.next)))
}

/** Checks the rules that hold for every read. */
export function checkSlices(requests: readonly ReadRequest[], slices: readonly Slice[]): void {
  ensure(slices.length === requests.length, `${requests.length} requests got ${slices.length} slices`)
  let advanced = false
  for (const [index, { position, until, maxRecords }] of requests.entries()) {
    const slice = slices[index] as Slice
    const { offset: next } = slice.next
    ensure(
      partitionKey({ ...slice.next, source: '' }) === partitionKey({ ...position, source: '' }),
      'the slices are not in the order of the requests',
    )
    ensure(
      position.offset <= next && next <= until,
      `a read of [${position.offset}, ${until}) ended at ${next}`,
    )
    ensure(slice.records <= maxRecords, `${slice.records} records came for a maxRecords of ${maxRecords}`)
    let least = position.offset
    for (const offset of mapRecords(slice, (record) => record.offset())) {
      ensure(
        least <= offset && offset < next,
        `a record has the offset ${offset}, outside [${least}, ${next})`,
      )
      least = offset + 1n
    }
    advanced ||= next > position.offset
  }
  ensure(advanced, 'no slice of a read advanced')
}
