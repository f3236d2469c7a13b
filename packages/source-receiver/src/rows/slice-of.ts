import type { ReadRequest, Slice } from '@onceward/core/connector'
import { earlier, overlap } from './offsets.ts'
import { type Row, RowCursor } from './row-format.ts'

/**
 * The part of the rows in `found` that a request asks for. It ends early with the record that reaches
 * `maxBytes`.
 */
export function sliceOf(found: readonly Row[], request: ReadRequest, maxBytes: number): Slice {
  const { topic, partition, offset: from } = request.position
  // A slice can report only one loss.
  const firstLoss = found.findIndex(({ lost }) => lost)
  const rows = firstLoss < 0 ? found : found.slice(0, firstLoss + 1)
  let until = earlier(rows.at(-1)?.until ?? from, request.until)
  let [skipped, records, bytes] = [0, 0, 0]
  for (const record = new RowCursor(rows); record.next(); ) {
    const offset = record.offset()
    if (offset >= until) break
    if (offset < from) skipped++
    else if (records === request.maxRecords || bytes >= maxBytes) until = offset
    else {
      records++
      bytes += record.size
    }
  }
  return {
    next: { topic, partition, offset: until, fingerprint: null },
    records,
    bytes,
    lost: overlap(rows.at(-1)?.lost, { from, until }),
    cursor: () => new RowCursor(rows, skipped, records),
  }
}
