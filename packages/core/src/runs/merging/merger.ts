import type { Chain } from '../segment.ts'
import type { Tree, TreeRewrite } from '../tree.ts'
import { chooseMerge } from './choose-merge.ts'
import type { ActiveMerge } from './merge-piece.ts'
import { mergePiece } from './merge-piece.ts'

/** In multiples of the merge width: with this many chains, commits wait for merges. */
const BEHIND_WIDTHS = 8

/**
 * Gives the pieces of one tree's merges, one at a time. A large merge may take minutes, and the runs that commits add
 * meanwhile cannot wait that long. So merges form a stack: a merge of higher runs interrupts one of lower runs.
 */
export class Merger {
  readonly #tree: Tree
  readonly #merges: ActiveMerge[] = []

  constructor(tree: Tree) {
    this.#tree = tree
  }

  get isMerging(): boolean {
    return this.#merges.length > 0
  }

  /** Input comes faster than it is merged. Either reads have too many chains, or the garbage would grow without bound. */
  get isBehind(): boolean {
    const { chains, parts } = this.#tree
    if (chains.length >= BEHIND_WIDTHS * parts.tuning.mergeWidth) return true
    const [lowest] = this.#merges
    if (!lowest?.isBottom) return false
    let newerBytes = -4 * parts.tuning.segmentBytes
    for (const { info } of this.#tree.segments)
      newerBytes += info.run > lowest.highest ? info.bytes : -info.bytes
    return newerBytes > 0
  }

  /** The caller must commit the piece and apply it to the tree before it asks for another. */
  async nextPiece(expiredBy: number): Promise<TreeRewrite | undefined> {
    for (;;) {
      const merge = this.#begin(expiredBy) ?? this.#merges.pop()
      if (!merge) return undefined
      this.#merges.push(merge)
      const piece = await mergePiece(this.#tree, merge, expiredBy)
      this.#merges.pop()
      if (piece?.next !== undefined) this.#merges.push({ ...merge, from: piece.next })
      if (piece && piece.added.length + piece.moved.length + piece.excluded.length > 0) return piece
    }
  }

  #begin(expiredBy: number): ActiveMerge | undefined {
    const { chains, parts } = this.#tree
    const runOf = (chain: Chain | undefined): number => chain?.[0]?.info.run as number
    const busyUpTo = this.#merges.at(-1)?.highest
    const whole = { highest: runOf(chains[0]), lowest: runOf(chains.at(-1)) }
    const range =
      busyUpTo === undefined && this.#isHalfExpired(expiredBy)
        ? whole
        : chooseMerge(
            chains.filter((chain) => runOf(chain) > (busyUpTo ?? -1)),
            busyUpTo === undefined,
            parts.tuning,
          )
    return range && { ...range, isBottom: range.lowest === whole.lowest, from: '' }
  }

  /** With no more input, no other reason would ever remove expired entries. */
  #isHalfExpired(expiredBy: number): boolean {
    let [expired, all] = [0, 0]
    for (const { info } of this.#tree.segments) {
      all += info.entries - info.tombstones
      if ((info.lastDue ?? Number.NaN) <= expiredBy) expired += info.entries - info.tombstones
    }
    return expired > 0 && 2 * expired >= all
  }
}
