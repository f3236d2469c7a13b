// One piece of a merge. A merge goes through the keys in order, and each piece takes as many as fill one segment.
// The piece excludes those keys from the inputs, and that commits together with its output. So a merge can stop after any
// piece and lose nothing, and the store never holds two copies of more than a piece.

import { Cursor } from '../cursor.ts'
import type { Entry } from '../format/entry.ts'
import { keyAfter } from '../format/keys.ts'
import type { SegmentWriter } from '../format/segment-writer.ts'
import type { Segment } from '../segment.ts'
import { byFirstKey, chainsOf } from '../segment.ts'
import type { Tree, TreeRewrite } from '../tree.ts'
import type { RunRange } from './choose-merge.ts'

/** A merge that is under way. */
export interface ActiveMerge extends RunRange {
  /** No lower run exists, so a tombstone has nothing left to hide. */
  readonly isBottom: boolean
  /** The keys before this one are done. */
  readonly from: string
}

export interface Piece extends TreeRewrite {
  /** The key at which the next piece starts, if there is one. */
  readonly next: string | undefined
}

/** A piece that drops most of what it reads ends after one entry for each this many bytes of a segment. */
const BYTES_PER_ENTRY_READ = 4

/** `expiredBy`: an entry that is due by then has expired. Gives `undefined` if nothing is left to do. */
export async function mergePiece(
  tree: Tree,
  merge: ActiveMerge,
  expiredBy: number,
): Promise<Piece | undefined> {
  const { tuning, owner } = tree.parts
  const inputs = [...tree.segments]
    .filter(({ info }) => info.run >= merge.lowest && info.run <= merge.highest && info.lastKey >= merge.from)
    .sort(byFirstKey)
  if (inputs.length === 0) return undefined

  const isWorthKeeping = ({ info, counts }: Segment): boolean =>
    counts === undefined &&
    info.bytes >= tuning.segmentBytes / 16 &&
    !(merge.isBottom && info.tombstones > 0) &&
    !((info.lastDue ?? Number.NaN) <= expiredBy)
  const movable = standingAlone(inputs).filter(isWorthKeeping)
  const leading = movable.filter((segment, index) => segment === inputs[index])
  if (leading.length > 0) {
    const moved = leading.filter(({ info }) => info.run !== merge.highest)
    const next = keyAfter((leading.at(-1) as Segment).info.lastKey)
    return {
      added: [],
      excluded: [],
      moved: moved.map(({ info }) => ({ id: info.id, run: merge.highest })),
      next,
    }
  }

  let next = movable[0]?.from
  let writer: SegmentWriter | undefined
  const cursor = new Cursor(tree.parts.pages).start(chainsOf(inputs), { from: merge.from, until: next })
  const visit = (entry: Entry): boolean => {
    // An older entry of the key may not expire, so an expired one must go on hiding it.
    if (entry.due <= expiredBy) entry.isTombstone = true
    if (!(entry.isTombstone && merge.isBottom)) {
      writer ??= tree.newWriter()
      writer.add(entry)
    }
    const isFull =
      (writer?.plainBytes ?? 0) >= tuning.segmentBytes ||
      cursor.passed * BYTES_PER_ENTRY_READ >= tuning.segmentBytes
    if (isFull) next = keyAfter(entry.keyText())
    return !isFull
  }
  await cursor.each(visit, { keepsPages: false })

  const excluded = inputs.flatMap(({ info, from }) => {
    if (next === undefined || info.lastKey < next) return { id: info.id, exclusion: owner.share }
    return from < next ? { id: info.id, exclusion: { ...owner.share, before: next } } : []
  })
  return { added: writer ? [tree.finish(writer, merge.highest)] : [], moved: [], excluded, next }
}

/**
 * The segments that overlap no other. They can join the merged run without being read, which makes a merge nearly
 * free where keys rise, as times and serial numbers do.
 */
function standingAlone(sorted: readonly Segment[]): Segment[] {
  let reach: string | undefined
  return sorted.filter(({ from, info: { lastKey } }, index) => {
    const isClear = reach === undefined || reach < from
    if (reach === undefined || lastKey > reach) reach = lastKey
    const following = sorted[index + 1]
    return isClear && (!following || lastKey < following.from)
  })
}
