// The requests of a transactional producer. In these versions, the producer tells the coordinator about each
// partition before it writes to it. Kafka 4 still serves them, whatever its `transaction.version` is.
import type { ApiRequest } from './api-request.ts'
import type { Reply } from './error-codes.ts'
import { type GroupOffset, writeOffsets } from './group-offsets.ts'
import { decodePartitionErrors } from './partition-errors.ts'
import { WireReader, WireWriter } from './wire.ts'

export interface ProducerIdentity {
  readonly transactionalId: string
  readonly id: bigint
  readonly epoch: number
}

const startWith = ({ transactionalId, id, epoch }: ProducerIdentity): WireWriter =>
  new WireWriter().string(transactionalId).int64(id).int16(epoch)

/** The error code comes after the throttle time. */
const decodeError = (bytes: Buffer): Reply => ({ errorCode: bytes.readInt16BE(4) })

export function initProducerRequest(
  transactionalId: string,
  timeoutMs: number,
): ApiRequest<Reply & ProducerIdentity> {
  const body = new WireWriter().string(transactionalId).int32(timeoutMs).finish()
  const decode = (bytes: Buffer): Reply & ProducerIdentity => {
    const wire = new WireReader(bytes)
    wire.int32() // throttle time
    return { transactionalId, errorCode: wire.int16(), id: wire.int64(), epoch: wire.int16() }
  }
  return { apiName: 'InitProducerId', apiKey: 22, apiVersion: 1, body, decode }
}

export function addPartitionsRequest(
  producer: ProducerIdentity,
  topic: string,
  partitions: readonly number[],
): ApiRequest<Reply> {
  const out = startWith(producer).int32(1).string(topic)
  const body = out.structs(partitions, (partition) => out.int32(partition)).finish()
  return { apiName: 'AddPartitionsToTxn', apiKey: 24, apiVersion: 1, body, decode: decodePartitionErrors }
}

export function addGroupRequest(producer: ProducerIdentity, group: string): ApiRequest<Reply> {
  const body = startWith(producer).string(group).finish()
  return { apiName: 'AddOffsetsToTxn', apiKey: 25, apiVersion: 1, body, decode: decodeError }
}

export function commitOffsetsRequest(
  producer: ProducerIdentity,
  group: string,
  offsets: readonly GroupOffset[],
): ApiRequest<Reply> {
  const out = new WireWriter().string(producer.transactionalId).string(group)
  const body = writeOffsets(out.int64(producer.id).int16(producer.epoch), offsets).finish()
  return { apiName: 'TxnOffsetCommit', apiKey: 28, apiVersion: 2, body, decode: decodePartitionErrors }
}

export function endTransactionRequest(
  producer: ProducerIdentity,
  outcome: 'commit' | 'abort',
): ApiRequest<Reply> {
  const body = startWith(producer)
    .int8(outcome === 'commit' ? 1 : 0)
    .finish()
  return { apiName: 'EndTxn', apiKey: 26, apiVersion: 1, body, decode: decodeError }
}
