// Hides the records of aborted transactions, which Kafka leaves in the log and sends to the client.
//
// A fetch lists the aborted transactions that overlap it, each by its producer and first offset. From that
// offset on, the producer's record batches are hidden, until its abort marker appears in the log.
import type { AbortedTransaction } from '../protocol/fetch.ts'
import { cursorOver } from './batch-cursor.ts'
import type { RecordBatch } from './record-batch.ts'

const ABORT_MARKER = 0

/** Tells which record batches of one fetch are visible. Call `isVisible` for every one of them, in order. */
export class AbortedFilter {
  /** Latest first, so that the next to begin is at the end. */
  readonly #upcoming: AbortedTransaction[]
  readonly #abortingProducers = new Set<bigint>()

  constructor(aborted: readonly AbortedTransaction[]) {
    this.#upcoming = aborted.toSorted((a, b) => Number(b.firstOffset - a.firstOffset))
  }

  isVisible(batch: RecordBatch): boolean {
    const { producerId, lastOffset, control } = batch
    if (producerId === undefined) return !control
    for (
      let next = this.#upcoming.at(-1);
      next && next.firstOffset <= lastOffset;
      next = this.#upcoming.at(-1)
    ) {
      this.#abortingProducers.add(next.producerId)
      this.#upcoming.pop()
    }
    if (control && isAbortMarker(batch)) this.#abortingProducers.delete(producerId)
    return !control && !this.#abortingProducers.has(producerId)
  }
}

/** The key of a marker is a version and a type, two bytes each. Compaction may have emptied the batch. */
function isAbortMarker(batch: RecordBatch): boolean {
  const marker = cursorOver(batch, batch.body)
  return (
    marker.next() &&
    marker.keyEnd - marker.keyStart >= 4 &&
    marker.bytes.readInt16BE(marker.keyStart + 2) === ABORT_MARKER
  )
}
