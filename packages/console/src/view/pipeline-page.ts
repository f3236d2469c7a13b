import type { BatchView, PipelineDetail } from '@onceward/state-store/internal'
import { type Series, seriesOf } from './series.ts'

/** What the page shows of one pipeline. The batch log is boiled down, since this is sent every second. */
export interface PipelinePage extends Omit<PipelineDetail, 'batches' | 'epochs' | 'ranges'> {
  readonly series: Series
  /** Newest first. */
  readonly batches: readonly (BatchView & { readonly ranges: PipelineDetail['ranges'][string] })[]
  /** What the counts of the dataflow cover. */
  readonly logged: { readonly batches: number; readonly since: number | null; readonly lateRecords: number }
}

export function pageOf(detail: PipelineDetail): PipelinePage {
  const { batches, epochs: _epochs, ranges, ...rest } = detail
  return {
    ...rest,
    // Those that hold partitions come before those that are gone.
    workers: detail.workers.toSorted((a, b) => Math.sign(b.partitions) - Math.sign(a.partitions)),
    series: seriesOf(detail),
    batches: batches.toReversed().flatMap((batch) => {
      const own = ranges[batch.id]
      return own ? { ...batch, ranges: own } : []
    }),
    logged: {
      batches: batches.length,
      since: batches[0]?.committedAt ?? null,
      lateRecords: batches.reduce((sum, batch) => sum + batch.lateRecords, 0),
    },
  }
}
