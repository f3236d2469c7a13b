import type { NewPosition } from '../../ports/management.ts'
import { counted } from '../../shared/counted.ts'
import type { OffsetRange } from '../../shared/offsets.ts'
import type { TargetedPartition } from './target.ts'

/** One partition's part in a change of offsets. */
export interface OffsetMove {
  /** The source's name. */
  readonly source: string
  /** The topic's name. */
  readonly topic: string
  /** The partition's number. */
  readonly partition: number
  /** Null if it had no offset, or one of a topic that has been replaced since. */
  readonly from: bigint | null
  /** The next offset to read. */
  readonly to: bigint
  /** Offsets that are read a second time. They may have holes, so the records may be fewer. */
  readonly repeated: bigint
  /** Offsets that are never read. */
  readonly skipped: bigint
}

export const positionOf = ({
  source,
  topic,
  partition,
  to,
  extent,
  fault,
}: TargetedPartition): NewPosition => ({
  source,
  topic,
  partition,
  offset: to,
  fingerprint: extent.fingerprint,
  replaced: fault === 'replaced',
})

/** `next` is the offset that the pipeline would have read next, or `undefined` if it has never read this topic. */
export function moveOf(targeted: TargetedPartition, next: bigint | undefined): OffsetMove {
  const { source, topic, partition, to, stored, fault, extent } = targeted
  const since = next ?? targeted.lostFrom ?? to
  const readUntil = fault === 'truncated' ? extent.end : since
  return {
    source,
    topic,
    partition,
    from: stored && fault !== 'replaced' ? stored.offset : null,
    to,
    repeated: readUntil > to ? readUntil - to : 0n,
    skipped: to > since ? to - since : 0n,
  }
}

export const gapsOf = (moves: readonly OffsetMove[]): OffsetRange[] =>
  moves
    .filter(({ skipped }) => skipped > 0n)
    .map(({ source, topic, partition, to, skipped }) => ({
      source,
      topic,
      partition,
      from: to - skipped,
      until: to,
    }))

export const total = (counts: readonly bigint[]): bigint => counts.reduce((sum, count) => sum + count, 0n)

/** Setting an offset empties a receiver's log, which may hold what Kafka no longer does. */
export function onlyCopyWarning(targeted: readonly TargetedPartition[]): string | false {
  const count = total(
    targeted.map(({ stored, extent, fault }) => {
      if (stored?.loggedUntil === undefined) return 0n
      const until =
        fault === 'replaced' || stored.loggedUntil < extent.earliest ? stored.loggedUntil : extent.earliest
      return until > stored.offset ? until - stored.offset : 0n
    }),
  )
  return (
    count > 0n &&
    `This deletes the only copy of up to ${counted(count, 'record')}, which a receiver has logged and Kafka no longer has. To keep them, let the pipeline process its log first.`
  )
}
