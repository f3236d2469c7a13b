import type { BatchView, PipelineDetail } from '@onceward/state-store/internal'
import { type Series, seriesOf } from './series.ts'

/**
 * What the page shows of one pipeline. It is sent every second, so it holds a summary of the batch log and not the
 * whole log.
 */
export interface PipelinePage extends Omit<PipelineDetail, 'batches' | 'epochs' | 'ranges'> {
  readonly series: Series
  /** Newest first. */
  readonly batches: readonly (BatchView & { readonly ranges: PipelineDetail['ranges'][string] })[]
  /** The part of the batch log that the counts in the dataflow diagram cover. */
  readonly logged: { readonly batches: number; readonly since: number | null; readonly lateRecords: number }
}

export function pageOf(detail: PipelineDetail): PipelinePage {
  const { batches, epochs: _epochs, ranges, ...rest } = detail
  return {
    ...rest,
    // Workers that hold partitions are listed first.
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
