// A batch in the terms of the store, and of listeners.

import type { Graph } from '../../graph/graph.ts'
import type { BatchMeasures, Commit, DeadLetter } from '../../ports/commit.ts'
import type { PinnedPosition } from '../../ports/lease.ts'
import type { ReplayOutcome, StoredLetter } from '../../ports/replay-queue.ts'
import type { ProcessedBatch, ReadBatch } from '../../processing/batch.ts'
import { partitionKey } from '../../shared/offsets.ts'
import type { BatchReport } from '../health/events.ts'

/** Covers the partitions that stay where they are too, since they bear on the watermark. */
export function pinsOf({ partitions, info, isRegular }: ReadBatch): PinnedPosition[] {
  return partitions.map(({ node, topic, partition, offset, caughtUp }) => ({
    source: node.source.name,
    topic,
    partition,
    pinned: { until: offset, time: info.time, caughtUp, isRegular },
  }))
}

export function commitOf(batch: ProcessedBatch): Omit<Commit, 'outbox' | 'unpins' | 'writeOutputs'> {
  const { state, deadLetters, lateRecords, processMs } = batch
  const { info, parts, bytes, timing } = batch.input
  return {
    batch: info,
    positions: parts.map(({ range, slice }) => ({ ...slice.next, source: range.source })),
    gaps: parts.flatMap(({ range, slice }) => (slice.lost ? [{ ...range, ...slice.lost }] : [])),
    timing: { schedulingDelayMs: timing.schedulingDelayMs, readMs: timing.readMs, processMs },
    ...countsOf(batch.input),
    bytes,
    state,
    deadLetters,
    lateRecords,
    ...(batch.input.letters && { positions: [], deadLetters: [], replay: replayOutcomeOf(batch) }),
  }
}

export function measuresOf(batch: ProcessedBatch, { sources }: Graph, sendMs: number): BatchMeasures {
  const { parts, partitions, timing } = batch.input
  const read = new Set(parts.map(({ range }) => partitionKey(range)))
  return {
    planMs: timing.planMs,
    sendMs,
    lag: partitions.reduce((sum, { offset, end }) => (end > offset ? sum + end - offset : sum), 0n),
    watermark: Number.isFinite(batch.watermark) ? batch.watermark : undefined,
    ends: partitions.flatMap(({ node, topic, partition, offset, end }) => {
      const each = { source: node.source.name, topic, partition, end }
      return end > offset || read.has(partitionKey(each)) ? each : []
    }),
    counts: {
      sources: sources.map((node) =>
        parts.reduce((sum, part) => sum + (part.node === node ? part.slice.records : 0), 0),
      ),
      ...(batch.untrustedTimes.size > 0 && { untrustedTimes: Object.fromEntries(batch.untrustedTimes) }),
      outputs: batch.outputs.map(({ origins }) => origins.length),
      state: batch.changedKeys,
    },
  }
}

export function reportOf(batch: ProcessedBatch, commitMs: number): BatchReport {
  const { deadLetters, lateRecords, watermark, processMs } = batch
  const { info, bytes, lag, timing } = batch.input
  const { schedulingDelayMs, planMs, readMs } = timing
  return {
    ...info,
    ...countsOf(batch.input),
    bytes,
    deadLetters: batch.input.letters ? 0 : deadLetters.length,
    lateRecords,
    watermark: Number.isFinite(watermark) ? watermark : undefined,
    lag,
    schedulingDelayMs,
    phases: { planMs, readMs, processMs, commitMs },
  }
}

function countsOf({ parts, records, letters }: ReadBatch): Pick<Commit, 'records' | 'shuffled'> {
  if (letters) return { records: 0, shuffled: 0 }
  const shuffled = parts.reduce((sum, { node, slice }) => sum + (node.isShuffle ? slice.records : 0), 0)
  return { records: records - shuffled, shuffled }
}

function replayOutcomeOf({ input, bad, deadLetters }: ProcessedBatch): ReplayOutcome {
  const passed: bigint[] = []
  const failed: StoredLetter[] = []
  // The new letters are in the order of their records.
  for (const [origin, { id }] of (input.letters ?? []).entries()) {
    if (bad.has(origin)) failed.push({ ...(deadLetters[failed.length] as DeadLetter), id })
    else passed.push(id)
  }
  return { passed, failed }
}
