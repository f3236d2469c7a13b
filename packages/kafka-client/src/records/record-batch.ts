import { crc32c } from '@node-rs/crc32'
import { OncewardError } from '@onceward/core'
import * as E from 'fp-ts/lib/Either.js'
import { corruptBatch } from './batch-errors.ts'

/** Byte positions in the header of a record batch, message format 2. */
export const AT = {
  length: 8,
  leaderEpoch: 12,
  magic: 16,
  crc: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  baseTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  producerEpoch: 51,
  baseSequence: 53,
  count: 57,
  body: 61,
} as const

/** The base offset and the length field, which the length itself does not count. */
export const PREFIX_BYTES = 12
export const FLAG = { codec: 0x07, logAppendTime: 0x08, transactional: 0x10, control: 0x20 } as const

/** A record batch whose checksum is right. Its records have not been looked at. */
export interface RecordBatch {
  readonly baseOffset: bigint
  /** Compaction may have removed the record that had this offset. */
  readonly lastOffset: bigint
  readonly count: number
  readonly codec: number
  /** It holds a transaction marker, and no data. */
  readonly control: boolean
  /** Set for a batch that is part of a transaction. */
  readonly producerId: bigint | undefined
  readonly baseTimestamp: number
  /** The broker's time, which replaces every record's own where the topic is set so. */
  readonly appendTime: number | undefined
  /** The records, compressed by `codec`. */
  readonly body: Buffer
  /** Its size in the log. */
  readonly size: number
}

/** The batch that starts at `start`, or `undefined` if the fetch limit cut it off. */
export function recordBatchAt(log: Buffer, start: number): E.Either<OncewardError, RecordBatch | undefined> {
  if (log.length - start <= AT.magic) return E.right(undefined)
  const baseOffset = log.readBigInt64BE(start)
  const size = PREFIX_BYTES + log.readInt32BE(start + AT.length)
  const magic = log.readUInt8(start + AT.magic)
  if (magic < 2) return E.left(oldFormat(magic, baseOffset))
  if (magic > 2 || size < AT.body || baseOffset < 0n) return E.left(corruptBatch('its header is invalid'))
  if (start + size > log.length) return E.right(undefined)

  const bytes = log.subarray(start, start + size)
  if (crc32c(bytes.subarray(AT.attributes)) !== bytes.readUInt32BE(AT.crc)) {
    return E.left(corruptBatch('its checksum is wrong', baseOffset))
  }
  const flags = bytes.readInt16BE(AT.attributes)
  const lastOffsetDelta = bytes.readInt32BE(AT.lastOffsetDelta)
  const count = bytes.readInt32BE(AT.count)
  if (lastOffsetDelta < 0 || count < 0 || count > lastOffsetDelta + 1) {
    return E.left(corruptBatch('its record count does not fit its offsets', baseOffset))
  }
  return E.right({
    baseOffset,
    lastOffset: baseOffset + BigInt(lastOffsetDelta),
    count,
    codec: flags & FLAG.codec,
    control: (flags & FLAG.control) !== 0,
    producerId: flags & FLAG.transactional ? bytes.readBigInt64BE(AT.producerId) : undefined,
    baseTimestamp: Number(bytes.readBigInt64BE(AT.baseTimestamp)),
    appendTime: flags & FLAG.logAppendTime ? Number(bytes.readBigInt64BE(AT.maxTimestamp)) : undefined,
    body: bytes.subarray(AT.body),
    size,
  })
}

function oldFormat(magic: number, offset: bigint): OncewardError {
  return new OncewardError('UNSUPPORTED', `A record is in message format ${magic}, from before Kafka 0.11`, {
    offset,
    remedy: 'Start after the old records, or copy them to a new topic.',
  })
}
