// A tree is a sorted map from keys to values, made of immutable segments.
//
// Each commit adds a *run*: the entries that it has changed, as one or more segments with the next run number. A key's
// entry in a higher run replaces those in lower ones, and a *tombstone* says that the key is deleted. Merges combine
// neighbouring runs in the background, so that a read has few to ask.
//
// The invariant: for each key, the segments in which it counts have different run numbers or the same entry, and the
// highest has its latest committed value. A merge writes under the highest number of its inputs, and excludes from them
// what it has written in the same transaction.

import type { NewSegment, Rewrite, SegmentInfo, TreeName } from '../ports/segments.ts'
import { withExclusion } from '../store-rules/exclusions.ts'
import type { KeyRange } from './cursor.ts'
import { Cursor } from './cursor.ts'
import type { EntryList } from './entry-list.ts'
import { Entry } from './format/entry.ts'
import type { Filtering } from './format/segment-writer.ts'
import { SegmentWriter } from './format/segment-writer.ts'
import type { PageReader } from './page-reader.ts'
import type { Chain, KeyOwner, Segment } from './segment.ts'
import { chainsOf, segmentOf } from './segment.ts'
import type { RunTuning } from './tuning.ts'

export interface TreeParts {
  readonly name: TreeName
  readonly filtering: Filtering
  readonly owner: KeyOwner
  readonly pages: PageReader
  readonly tuning: RunTuning
}

/** What a piece of a merge does to its tree. */
export type TreeRewrite = Pick<Rewrite, 'added' | 'moved' | 'excluded'>

export class Tree {
  readonly parts: TreeParts
  /** The highest run first. The list is replaced and never changed, so a read can keep to the one that it began with. */
  chains: readonly Chain[]
  readonly #segments = new Map<string, Segment>()

  constructor(parts: TreeParts, stored: readonly SegmentInfo[]) {
    this.parts = parts
    for (const info of stored) this.#put(info)
    this.chains = chainsOf(this.#segments.values())
  }

  get segments(): Iterable<Segment> {
    return this.#segments.values()
  }

  /** How many entries its segments have, counting those that are replaced or deleted. */
  get entries(): number {
    let entries = 0
    for (const { info } of this.#segments.values()) entries += info.entries
    return entries
  }

  cursor(range: KeyRange): Cursor {
    return new Cursor(this.parts.pages).start(this.chains, range)
  }

  /** Packs entries, of which no two have the same key, into the segments of a run. The tree has them only once `add` is called. */
  async pack(entries: EntryList, run: number): Promise<NewSegment[]> {
    const { pages, tuning } = this.parts
    const segments: NewSegment[] = []
    const entry = new Entry()
    let writer: SegmentWriter | undefined
    for (const index of entries.order()) {
      writer ??= this.newWriter()
      if (!writer.add(entries.read(index, entry))) continue
      if (writer.plainBytes >= tuning.segmentBytes) {
        segments.push(this.finish(writer, run))
        writer = undefined
      }
      if (pages.yielder.isDue()) await pages.yielder.yield()
    }
    return writer ? [...segments, this.finish(writer, run)] : segments
  }

  /** Its pages go straight to the cache, so a worker never fetches what it has written. */
  newWriter(): SegmentWriter {
    const { pages, tuning, filtering } = this.parts
    const writer: SegmentWriter = new SegmentWriter({
      blockBytes: tuning.blockBytes,
      filtering,
      onPage: (page, content) => pages.cache.put(pages.cache.segment(writer.id), page, content),
    })
    return writer
  }

  finish(writer: SegmentWriter, run: number): NewSegment {
    const { index, ...segment } = writer.finish()
    const { name, owner, pages } = this.parts
    pages.cache.segment(segment.id).index = index
    return { ...segment, tree: name, run, share: owner.share, exclusions: [] }
  }

  /** Takes on a committed run, which must be higher than all others. */
  add(segments: readonly NewSegment[]): void {
    const chain = segments.flatMap(({ data: _data, ...info }) => this.#put(info) ?? [])
    if (chain.length > 0) this.chains = [chain, ...this.chains]
  }

  /** Takes on a committed rewrite. Returns the ids of the segments that the tree no longer has. */
  apply({ added, moved, excluded }: TreeRewrite): string[] {
    const infoOf = (id: string): SegmentInfo => (this.#segments.get(id) as Segment).info
    for (const { data: _data, ...info } of added) this.#put(info)
    for (const { id, run } of moved) this.#put({ ...infoOf(id), run })
    for (const { id, exclusion } of excluded) {
      const info = infoOf(id)
      const exclusions = withExclusion(info, exclusion)
      this.#segments.delete(id)
      if (exclusions) this.#put({ ...info, exclusions })
    }
    this.chains = chainsOf(this.#segments.values())
    return excluded.map(({ id }) => id).filter((id) => !this.#segments.has(id))
  }

  #put(info: SegmentInfo): Segment | undefined {
    const segment = segmentOf(info, this.parts.pages.cache, this.parts.owner)
    if (segment) this.#segments.set(info.id, segment)
    return segment
  }
}
