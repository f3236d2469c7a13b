// Dead letters in the shape of input, and what became of them.
import { partitionKey, type SourcePartition } from '../offsets.ts'
import type { ReplayOutcome, StoredLetter } from '../ports/replay-queue.ts'
import type { BatchInfo } from '../ports/sink.ts'
import type { DeadLetter } from '../ports/store.ts'
import type { BatchPart, LaneStatus, ProcessedBatch, ReadBatch } from '../processing/batch.ts'
import { Verdicts } from '../processing/verdicts.ts'
import { pushTo } from '../push-to.ts'
import { LetterCursor } from './letter-cursor.ts'

export const partitionOf = ({ node, topic, partition }: LaneStatus): SourcePartition => ({
  source: node.source.name,
  topic,
  partition,
})

/** The batch advances no partition, and counts as no input. The same letters always give the same batch. */
export function letterBatch(
  letters: readonly StoredLetter[],
  lanes: readonly LaneStatus[],
  info: Omit<BatchInfo, 'ranges'>,
): ReadBatch {
  const byPartition = new Map<string, StoredLetter[]>()
  for (const letter of letters) pushTo(byPartition, partitionKey(letter), letter)
  const laneOf = new Map(lanes.map((lane) => [partitionKey(partitionOf(lane)), lane]))
  const parts = [...byPartition].map(([key, own]) => partOf(laneOf.get(key) as LaneStatus, own))
  const partIndexes = new Map([...byPartition.keys()].map((key, index) => [key, index]))
  return {
    info: { ...info, ranges: [] },
    parts,
    order: {
      parts: letters.map((letter) => partIndexes.get(partitionKey(letter)) as number),
      lengths: letters.map(() => 1),
    },
    letters,
    records: 0,
    bytes: 0,
    remainder: 'none',
    lag: 0n,
    // With no partition idle, event time does not run on.
    lanes: lanes.map((lane) => ({ ...lane, caughtUp: false })),
    beats: parts.some(({ node }) => !node.isShuffle),
    ticks: false,
    replayed: [],
    verdicts: new Verdicts(),
    timing: { schedulingDelayMs: 0, planMs: 0, readMs: 0 },
  }
}

function partOf(lane: LaneStatus, letters: readonly StoredLetter[]): BatchPart {
  const offsets = BigInt64Array.from(letters, ({ offset }) => offset).sort()
  const [from, until] = [offsets[0] as bigint, (offsets.at(-1) as bigint) + 1n]
  const { node, topic, partition, offset } = lane
  return {
    node,
    range: { ...partitionOf(lane), from, until },
    slice: {
      next: { topic, partition, offset, fingerprint: null },
      records: letters.length,
      bytes: 0,
      cursor: () => new LetterCursor(letters),
    },
  }
}

export function outcomeOf({ input, bad, deadLetters }: ProcessedBatch): ReplayOutcome {
  const passed: bigint[] = []
  const failed: StoredLetter[] = []
  // The new letters are in the order of their records.
  for (const [origin, { id }] of (input.letters ?? []).entries()) {
    if (bad.has(origin)) failed.push({ ...(deadLetters[failed.length] as DeadLetter), id })
    else passed.push(id)
  }
  return { passed, failed }
}
