import { crc32c } from '@node-rs/crc32'
import { OncewardError } from '@onceward/core'
import type { Position, RawRecord } from '@onceward/core/connector'

/**
 * What is stored with an offset, to notice a log that was later replaced or truncated: the id of the topic, and
 * the offset and digest of the last record read.
 *
 * The stored form is `topic id/offset/digest`, without the last two parts until a record has been read. Further
 * parts are ignored. A new kind of digest must be added as a further part, because a changed digest would look
 * like a rewritten log.
 */
export interface Fingerprint {
  readonly topicId: string
  readonly record: { readonly offset: bigint; readonly digest: string } | undefined
}

export function parseFingerprint(text: string | null): Fingerprint {
  const [topicId = '', offset, digest] = text?.split('/') ?? []
  return { topicId, record: offset && digest ? { offset: BigInt(offset), digest } : undefined }
}

export function formatFingerprint({ topicId, record }: Fingerprint): string {
  return record ? `${topicId}/${record.offset}/${record.digest}` : topicId
}

/** Covers the timestamp, the key and the value, none of which compaction or recompression changes. */
export function digestOf(record: RawRecord): string {
  const sum = (start: number, end: number): string =>
    start < 0 ? '' : crc32c(record.bytes.subarray(start, end)).toString(36)
  return `${record.timestamp()}.${sum(record.keyStart, record.keyEnd)}.${sum(record.valueStart, record.valueEnd)}`
}

export function logRewritten(evidence: string, { topic, partition, offset }: Position): OncewardError {
  return new OncewardError('INPUT_REWRITTEN', `The log is not the one that was read before: ${evidence}`, {
    topic,
    partition,
    offset,
    remedy:
      'The topic was recreated or truncated. Say where to go on with `onceward offsets set`, or rebuild with `onceward reset`.',
  })
}
