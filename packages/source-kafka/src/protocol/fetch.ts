import type { Partition } from '@onceward/core/connector'
import type { Exchange } from '../client/client.ts'
import { replyError } from '../client/failures.ts'
import { byTopic, WireReader, WireWriter } from './wire.ts'

export interface FetchTarget extends Partition {
  readonly offset: bigint
  readonly maxBytes: number
}

export interface AbortedTransaction {
  readonly producerId: bigint
  readonly firstOffset: bigint
}

export interface Fetched extends Partition {
  readonly errorCode: number
  readonly highWatermark: bigint
  /** The aborted transactions that overlap `records`. */
  readonly aborted: readonly AbortedTransaction[]
  /** Record batches as they lie in the log. The last may be cut off. */
  readonly records: Buffer
}

export function fetchRequest(
  targets: readonly FetchTarget[],
  { maxBytes, maxWaitMs }: { maxBytes: number; maxWaitMs: number },
): Exchange<Fetched[]> {
  const out = new WireWriter()
  out.int32(-1) // replica id: a consumer
  out.int32(maxWaitMs).int32(1).int32(maxBytes) // wait for one byte
  out.int8(1) // read_committed
  out.int32(0).int32(-1) // no fetch session
  out.structs(byTopic(targets), ({ topic, items }) =>
    out.string(topic).structs(items, (target) => {
      out.int32(target.partition).int32(-1) // any leader epoch
      out.int64(target.offset).int64(-1n).int32(target.maxBytes)
    }),
  )
  out.int32(0).string('') // no forgotten topics, no rack
  return { apiName: 'Fetch', apiKey: 1, apiVersion: 11, body: out.finish(), decode }
}

function decode(bytes: Buffer): Fetched[] {
  const wire = new WireReader(bytes)
  wire.int32() // throttle time
  const replyCode = wire.int16()
  if (replyCode !== 0) throw replyError(replyCode)
  wire.int32() // session id
  const topics = wire.structs(() => {
    const topic = wire.string()
    return wire.structs((): Fetched => {
      const partition = wire.int32()
      const errorCode = wire.int16()
      const highWatermark = wire.int64()
      wire.raw(16) // last stable offset, log start offset
      const aborted = wire.structs(() => ({ producerId: wire.int64(), firstOffset: wire.int64() }))
      wire.int32() // preferred replica
      return { topic, partition, errorCode, highWatermark, aborted, records: wire.raw(wire.int32()) }
    })
  })
  return topics.flat()
}
