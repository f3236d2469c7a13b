// The relay sends record batches as the outbox holds them, with two exceptions: it joins small batches, and it
// halves a batch that Kafka refuses as too large.
import * as E from 'fp-ts/lib/Either.js'
import { cursorOver } from '../records/batch-cursor.ts'
import { decompress, loadCodec } from '../records/decompress.ts'
import { type RecordBatch, recordBatchAt } from '../records/record-batch.ts'
import { countOf } from './batch-header.ts'
import { COMPRESSIONS, type Compression } from './compress.ts'
import { MessageList, type PackedBatch } from './message-list.ts'

const SMALL_BATCH_BYTES = 8 * 1024
const MAX_DECOMPRESSED_BYTES = 1024 * 1024 * 1024

/**
 * Joins consecutive small batches of one partition. Each batch costs a round trip to Kafka. If that took longer
 * than a commit to the store, a relay that sent them one by one would never catch up.
 */
export async function joinSmall(batches: readonly PackedBatch[]): Promise<Buffer[]> {
  const runs: Buffer[][] = []
  let previousIsSmall = false
  for (const { bytes, plainBytes } of batches) {
    const isSmall = plainBytes < SMALL_BATCH_BYTES
    if (isSmall && previousIsSmall) runs.at(-1)?.push(bytes)
    else runs.push([bytes])
    previousIsSmall = isSmall
  }
  const joined: Buffer[] = []
  for (const run of runs) joined.push(...(run.length > 1 ? await repack(run, Number.POSITIVE_INFINITY) : run))
  return joined
}

/** Cuts a batch of several messages in two, for a topic whose limit is lower than the batch. */
export function halve(batch: Buffer): Promise<Buffer[]> {
  return repack([batch], Math.ceil(countOf(batch) / 2))
}

async function repack(batches: readonly Buffer[], maxCount: number): Promise<Buffer[]> {
  const lists: MessageList[] = []
  let compression: Compression = 'none'
  let count = 0
  for (const bytes of batches) {
    const parsed = recordBatchAt(bytes, 0)
    if (E.isLeft(parsed)) throw parsed.left
    const batch = parsed.right as RecordBatch
    if (batch.codec !== 0) {
      compression = COMPRESSIONS[batch.codec] as Compression
      await loadCodec(batch)
    }
    const record = cursorOver(batch, decompress(batch, MAX_DECOMPRESSED_BYTES))
    const field = (start: number, end: number) => (start < 0 ? null : record.bytes.subarray(start, end))
    while (record.next()) {
      if (count++ % maxCount === 0) lists.push(new MessageList(Number.POSITIVE_INFINITY))
      lists.at(-1)?.add(0, {
        key: field(record.keyStart, record.keyEnd),
        value: field(record.valueStart, record.valueEnd),
        headers: record.headers(),
        timestamp: record.timestamp(),
      })
    }
  }
  const packed = await Promise.all(lists.map((list) => list.batches(compression)))
  return packed.flat().map(({ bytes }) => bytes)
}
