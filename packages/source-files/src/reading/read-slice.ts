import type { Logger } from '@onceward/core'
import type { ReadRequest, Slice } from '@onceward/core/connector'
import type { Segment } from '../log/rows.ts'
import type { SegmentLog } from '../log/segment-log.ts'
import type { Settings } from '../settings/options.ts'
import { inputLost } from '../tracking/missing-file-resolver.ts'
import { type RecordRange, SegmentCursor } from './segment-cursor.ts'
import type { SegmentLoader } from './segment-loader.ts'

const SEGMENTS_PER_SLICE = 1000

interface Reading {
  readonly log: SegmentLog
  readonly loader: SegmentLoader
  readonly settings: Settings
  readonly logger: Logger
}

/**
 * Reads the records that start in the requested range. A lost segment gets a slice to itself, since a slice
 * reports only one loss.
 */
export async function readSlice(reading: Reading, request: ReadRequest, maxBytes: number): Promise<Slice> {
  const { log, loader } = reading
  const { position, maxRecords } = request
  const [from, until] = [Number(position.offset), Number(request.until)]
  const ranges: RecordRange[] = []
  let [offset, records] = [from, 0]
  let lost: Slice['lost']
  for (const segment of await log.from(from, Math.min(SEGMENTS_PER_SLICE, maxRecords))) {
    const end = Math.min(until, segment.from + segment.length)
    const loaded = await loader.load(segment)
    if (!loaded) {
      if (offset > from) break
      reportLoss(reading, segment, position.offset)
      lost = { from: position.offset, until: BigInt(end) }
      offset = end
      break
    }
    const first = loaded.countBefore(offset - segment.from)
    const fitting = Math.max(
      loaded.countBefore(from + maxBytes - segment.from),
      records === 0 ? first + 1 : first,
    )
    const last = Math.min(loaded.countBefore(end - segment.from), fitting, first + maxRecords - records)
    if (last > first) ranges.push({ loaded, first, until: last })
    records += last - first
    offset = Math.min(end, segment.from + (loaded.starts[last] ?? segment.length))
    if (offset < end || offset === until || records === maxRecords || offset - from >= maxBytes) break
  }
  if (offset === until) await loader.release()
  return {
    next: { ...position, offset: BigInt(offset) },
    records,
    bytes: lost ? 0 : offset - from,
    lost,
    cursor: () => new SegmentCursor(ranges),
  }
}

function reportLoss({ settings, logger }: Reading, { path, line, length }: Segment, offset: bigint): void {
  const { topic, skipsLoss } = settings
  const error = inputLost(topic, `${path}, in the ${length} bytes from line ${line} on,`, offset)
  if (!skipsLoss) throw error
  logger.warn({ topic, offset }, `${error.reason}. That part is skipped.`)
}
