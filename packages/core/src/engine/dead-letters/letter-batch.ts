// Dead letters in the shape of input.

import type { BatchPart, PartitionStatus } from '../../pass/input-batch.ts'
import type { StoredLetter } from '../../ports/replay-queue.ts'
import type { BatchInfo } from '../../ports/sink.ts'
import { BadRecords } from '../../processing/bad-records.ts'
import type { ReadBatch } from '../../processing/batch.ts'
import { partitionKey, type SourcePartition } from '../../shared/offsets.ts'
import { pushTo } from '../../shared/push-to.ts'
import { LetterCursor } from './letter-cursor.ts'

export const partitionOf = ({ node, topic, partition }: PartitionStatus): SourcePartition => ({
  source: node.source.name,
  topic,
  partition,
})

/** The batch advances no partition, and counts as no input. The same letters always give the same batch. */
export function letterBatch(
  letters: readonly StoredLetter[],
  partitions: readonly PartitionStatus[],
  info: Omit<BatchInfo, 'ranges'>,
): ReadBatch {
  const byPartition = new Map<string, StoredLetter[]>()
  for (const letter of letters) pushTo(byPartition, partitionKey(letter), letter)
  const statusOf = new Map(partitions.map((status) => [partitionKey(partitionOf(status)), status]))
  const parts = [...byPartition].map(([key, own]) => partOf(statusOf.get(key) as PartitionStatus, own))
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
    partitions: partitions.map((status) => ({ ...status, caughtUp: false })),
    isRegular: parts.some(({ node }) => !node.isShuffle),
    startsInterval: false,
    pinnedFor: [],
    badRecords: new BadRecords(),
    timing: { schedulingDelayMs: 0, planMs: 0, readMs: 0 },
  }
}

function partOf(status: PartitionStatus, letters: readonly StoredLetter[]): BatchPart {
  const offsets = BigInt64Array.from(letters, ({ offset }) => offset).sort()
  const [from, until] = [offsets[0] as bigint, (offsets.at(-1) as bigint) + 1n]
  const { node, topic, partition, offset } = status
  return {
    node,
    range: { ...partitionOf(status), from, until },
    slice: {
      next: { topic, partition, offset, fingerprint: null },
      records: letters.length,
      bytes: 0,
      cursor: () => new LetterCursor(letters),
    },
  }
}
