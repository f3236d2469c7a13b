import type { Partition } from '@onceward/core/connector'
import type { Exchange } from '../client/client.ts'
import { firstError, type Reply } from './error-codes.ts'
import { byTopic, WireReader, WireWriter } from './wire.ts'

export interface GroupOffset extends Partition {
  readonly offset: bigint
  readonly metadata: string
}

export interface GroupOffsets extends Reply {
  readonly offsets: readonly GroupOffset[]
}

export function writeOffsets(out: WireWriter, offsets: readonly GroupOffset[]): WireWriter {
  return out.structs(byTopic(offsets), ({ topic, items }) =>
    out.string(topic).structs(items, ({ partition, offset, metadata }) => {
      out.int32(partition).int64(offset).int32(-1).string(metadata) // no leader epoch
    }),
  )
}

/** Asked for `stable` offsets, Kafka does not answer while a transaction is about to change one. */
export type Freshness = 'stable' | 'latest'

/** All offsets of a group. */
export function fetchOffsetsRequest(group: string, freshness: Freshness): Exchange<GroupOffsets> {
  const out = new WireWriter(true).noTags().string(group)
  out.structs(undefined, () => {}) // every topic
  out.int8(freshness === 'stable' ? 1 : 0).noTags()
  return { apiName: 'OffsetFetch', apiKey: 9, apiVersion: 7, body: out.finish(), decode }
}

function decode(bytes: Buffer): GroupOffsets {
  const wire = new WireReader(bytes, true)
  wire.skipTags()
  wire.int32() // throttle time
  const topics = wire.structs(() => {
    const topic = wire.string()
    return wire.structs(() => {
      const partition = wire.int32()
      const offset = wire.int64()
      wire.int32() // leader epoch
      return { topic, partition, offset, metadata: wire.string(), errorCode: wire.int16() }
    })
  })
  const partitions = topics.flat()
  const { errorCode } = firstError([wire.int16(), ...partitions.map((each) => each.errorCode)])
  return { errorCode, offsets: partitions.filter(({ offset }) => offset >= 0n) }
}
