import type { Partition } from '@onceward/core/connector'
import type { ApiRequest } from './api-request.ts'
import { firstError, type Reply } from './error-codes.ts'
import { decodePartitionErrors } from './partition-errors.ts'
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

/** A commit from outside the group, which Kafka takes only while the group has no members. */
export function plainCommitRequest(group: string, offsets: readonly GroupOffset[]): ApiRequest<Reply> {
  const out = new WireWriter().string(group).int32(-1).string('') // no generation, no member
  const body = writeOffsets(out, offsets).finish()
  return { apiName: 'OffsetCommit', apiKey: 8, apiVersion: 6, body, decode: decodePartitionErrors }
}

/**
 * For `stable` offsets, Kafka answers "try again" while an open transaction is about to change one of them. For
 * `latest`, it answers at once with what is committed.
 */
export type Freshness = 'stable' | 'latest'

/**
 * Asks for all offsets of a group, or for that of `only`. "All" covers just the partitions that already have an
 * offset. To wait for a transaction that holds a partition's first offset, name that partition.
 */
export function fetchOffsetsRequest(
  group: string,
  freshness: Freshness,
  only?: Partition,
): ApiRequest<GroupOffsets> {
  const out = new WireWriter(true).noTags().string(group)
  out.structs(only && [only], ({ topic, partition }) =>
    out.string(topic).array([partition], () => out.int32(partition)),
  )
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
