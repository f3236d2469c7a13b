import type { Partition } from '@onceward/core/connector'
import type { ApiRequest } from './api-request.ts'
import { byTopic, WireReader, WireWriter } from './wire.ts'

/** `stable` is the end for a `read_committed` consumer. `written` is the end including open transactions. */
export type OffsetQuery = 'earliest' | 'stable' | 'written' | Date

export interface ListedOffset extends Partition {
  readonly errorCode: number
  /** -1 if no record is as late as the date. */
  readonly offset: bigint
}

export function listOffsetsRequest(
  partitions: readonly Partition[],
  query: OffsetQuery,
): ApiRequest<ListedOffset[]> {
  // Kafka takes -2 for the earliest offset and -1 for the end, so a date before 1970 is raised to 0.
  const timestamp =
    query instanceof Date ? BigInt(Math.max(0, query.getTime())) : query === 'earliest' ? -2n : -1n
  const out = new WireWriter()
  out.int32(-1) // replica id: a consumer
  out.int8(query === 'written' ? 0 : 1) // isolation level
  out.structs(byTopic(partitions), ({ topic, items }) =>
    out.string(topic).structs(items, ({ partition }) => out.int32(partition).int64(timestamp)),
  )
  return { apiName: 'ListOffsets', apiKey: 2, apiVersion: 3, body: out.finish(), decode }
}

function decode(bytes: Buffer): ListedOffset[] {
  const wire = new WireReader(bytes)
  wire.int32() // throttle time
  const topics = wire.structs(() => {
    const topic = wire.string()
    return wire.structs(() => {
      const partition = wire.int32()
      const errorCode = wire.int16()
      wire.int64() // timestamp
      return { topic, partition, errorCode, offset: wire.int64() }
    })
  })
  return topics.flat()
}
