import { crc32c } from '@node-rs/crc32'
import type { ProducerIdentity } from '../protocol/transactions.ts'
import { AT, FLAG, PREFIX_BYTES } from '../records/record-batch.ts'
import { COMPRESS, COMPRESSIONS, type Compression } from './compress.ts'

interface Contents {
  readonly count: number
  readonly baseTimestamp: number
  readonly maxTimestamp: number
  readonly compression: Compression
}

/**
 * Turns `plain`, which holds room for the header and then the records, into a record batch with no producer
 * yet. The records stay uncompressed unless compression makes them smaller, so the batch never exceeds the size
 * that was checked against the limit of the topic.
 */
export async function finishBatch(
  plain: Buffer,
  { count, baseTimestamp, maxTimestamp, compression }: Contents,
): Promise<Buffer> {
  const compressed = await COMPRESS[compression](plain.subarray(AT.body))
  const isSmaller = AT.body + compressed.length < plain.length
  const batch = isSmaller ? Buffer.concat([plain.subarray(0, AT.body), compressed]) : plain
  batch.fill(0, 0, AT.body)
  batch.writeInt32BE(batch.length - PREFIX_BYTES, AT.length)
  batch.writeInt32BE(-1, AT.leaderEpoch)
  batch.writeInt8(2, AT.magic)
  batch.writeInt16BE(FLAG.transactional | (isSmaller ? COMPRESSIONS.indexOf(compression) : 0), AT.attributes)
  batch.writeInt32BE(count - 1, AT.lastOffsetDelta)
  batch.writeBigInt64BE(BigInt(baseTimestamp), AT.baseTimestamp)
  batch.writeBigInt64BE(BigInt(maxTimestamp), AT.maxTimestamp)
  batch.writeInt32BE(count, AT.count)
  return withChecksum(batch)
}

/** Returns a copy of the batch with the producer's id, its epoch and the sequence number in the header. */
export function stampBatch(batch: Buffer, { id, epoch }: ProducerIdentity, sequence: number): Buffer {
  const stamped = Buffer.from(batch)
  stamped.writeBigInt64BE(id, AT.producerId)
  stamped.writeInt16BE(epoch, AT.producerEpoch)
  stamped.writeInt32BE(sequence, AT.baseSequence)
  return withChecksum(stamped)
}

export const countOf = (batch: Buffer): number => batch.readInt32BE(AT.count)

function withChecksum(batch: Buffer): Buffer {
  batch.writeUInt32BE(crc32c(batch.subarray(AT.attributes)), AT.crc)
  return batch
}
