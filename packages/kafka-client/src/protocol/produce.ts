import type { ApiRequest } from './api-request.ts'
import type { Reply } from './error-codes.ts'
import { WireReader, WireWriter } from './wire.ts'

export interface PartitionBatch {
  readonly partition: number
  /** One record batch. */
  readonly bytes: Buffer
}

export interface ProducedPartition extends Reply {
  readonly partition: number
}

const REPLICATION_TIMEOUT_MS = 10_000

/** Takes at most one batch for each partition. */
export function produceRequest(
  transactionalId: string,
  topic: string,
  batches: readonly PartitionBatch[],
): ApiRequest<ProducedPartition[]> {
  const out = new WireWriter().string(transactionalId)
  out.int16(-1).int32(REPLICATION_TIMEOUT_MS) // wait for all in-sync replicas
  out
    .int32(1)
    .string(topic)
    .structs(batches, ({ partition, bytes }) => out.int32(partition).bytes(bytes))
  return { apiName: 'Produce', apiKey: 0, apiVersion: 7, body: out.finish(), decode }
}

function decode(bytes: Buffer): ProducedPartition[] {
  const wire = new WireReader(bytes)
  const topics = wire.structs(() => {
    wire.string() // topic
    return wire.structs(() => {
      const produced = { partition: wire.int32(), errorCode: wire.int16() }
      wire.raw(24) // base offset, append time, log start offset
      return produced
    })
  })
  return topics.flat()
}
