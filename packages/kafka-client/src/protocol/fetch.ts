import type { Partition } from '@onceward/core/connector'
import type { ApiRequest } from './api-request.ts'
import { sourceReplyError } from './source-errors.ts'
import { byTopic, WireReader, WireWriter } from './wire.ts'

export interface FetchTarget extends Partition {
  readonly offset: bigint
  readonly maxBytes: number
}

export interface AbortedTransaction {
  readonly producerId: bigint
  readonly firstOffset: bigint
}

export interface FetchedPartition extends Partition {
  readonly errorCode: number
  readonly highWatermark: bigint
  /** The offset up to which a `read_committed` consumer may read. */
  readonly lastStable: bigint
  /** The aborted transactions that overlap `records`. */
  readonly aborted: readonly AbortedTransaction[]
  /** Record batches as they lie in the log. The last may be cut off. */
  readonly records: Buffer
}

export interface FetchReply {
  /** If the client is over its quota, Kafka returns no partitions, and ignores further requests for this long. */
  readonly throttleMs: number
  readonly partitions: readonly FetchedPartition[]
}

/**
 * Uses version 10, the last one that only a partition's leader serves. With a later version, a former leader
 * would answer from its own log, which may be stale.
 */
export function fetchRequest(
  targets: readonly FetchTarget[],
  { maxBytes, holdMs }: { maxBytes: number; holdMs: number },
): ApiRequest<FetchReply> {
  const out = new WireWriter()
  out.int32(-1) // replica id: a consumer
  out.int32(holdMs).int32(1).int32(maxBytes) // wait for one byte
  out.int8(1) // read_committed
  out.int32(0).int32(-1) // no fetch session
  out.structs(byTopic(targets), ({ topic, items }) =>
    out.string(topic).structs(items, (target) => {
      out.int32(target.partition).int32(-1) // any leader epoch
      out.int64(target.offset).int64(-1n).int32(target.maxBytes)
    }),
  )
  out.int32(0) // no forgotten topics
  return { apiName: 'Fetch', apiKey: 1, apiVersion: 10, holdMs, body: out.finish(), decode }
}

function decode(bytes: Buffer): FetchReply {
  const wire = new WireReader(bytes)
  const throttleMs = wire.int32()
  const replyCode = wire.int16()
  if (replyCode !== 0) throw sourceReplyError(replyCode)
  wire.int32() // session id
  const topics = wire.structs(() => {
    const topic = wire.string()
    return wire.structs((): FetchedPartition => {
      const partition = wire.int32()
      const errorCode = wire.int16()
      const highWatermark = wire.int64()
      const lastStable = wire.int64()
      wire.int64() // log start offset
      const aborted = wire.structs(() => ({ producerId: wire.int64(), firstOffset: wire.int64() }))
      return {
        topic,
        partition,
        errorCode,
        highWatermark,
        lastStable,
        aborted,
        records: wire.raw(wire.int32()),
      }
    })
  })
  return { throttleMs, partitions: topics.flat() }
}
