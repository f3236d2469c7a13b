import type { OffsetRange, SourcePartition, SourcePosition } from '../offsets.ts'
import type { Aimed } from './target.ts'

/** One partition's part in a change of offsets. */
export interface OffsetMove extends SourcePartition {
  /** Null if it had no offset, or one of a topic that has been replaced since. */
  readonly from: bigint | null
  readonly to: bigint
  /** Offsets that are read a second time. They may have holes, so the records may be fewer. */
  readonly repeated: bigint
  /** Offsets that are never read. */
  readonly skipped: bigint
}

export const positionOf = ({ source, topic, partition, to, extent }: Aimed): SourcePosition => ({
  source,
  topic,
  partition,
  offset: to,
  fingerprint: extent.fingerprint,
})

/** `next` is where the pipeline would have read on, if it has read this input at all. */
export function moveOf(aimed: Aimed, next: bigint | undefined): OffsetMove {
  const { source, topic, partition, to, stored, fault, extent } = aimed
  const since = next ?? aimed.lostFrom ?? to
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
