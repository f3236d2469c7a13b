import { keyAfter } from '../../runs/format/keys.ts'
import { sortedMap } from './sorted-map.ts'

/**
 * Stretches of one key's sub-keys that a pass has found to hold no live entry. Deleted entries stay until a merge drops
 * them, and without this each read of a range would pass over all of them again.
 */
export class DeadRanges {
  /** From each start to before its end. No two overlap. */
  readonly #ends = sortedMap<string>()

  /** The end of the range that the sub-key is in, if it is in one. */
  endOf(subKey: string): string | undefined {
    return this.#around(subKey)?.[1]
  }

  add(from: string, until: string): void {
    const start = this.#around(from)?.[0] ?? from
    const end = this.endOf(until) ?? until
    this.#ends.deleteRange(start, end, false)
    this.#ends.set(start, end)
  }

  /** The sub-key may have a live entry now. */
  revive(subKey: string): void {
    const range = this.#around(subKey)
    if (!range) return
    const [start, end] = range
    if (start < subKey) this.#ends.set(start, subKey)
    else this.#ends.delete(start)
    if (keyAfter(subKey) < end) this.#ends.set(keyAfter(subKey), end)
  }

  #around(subKey: string): readonly [start: string, end: string] | undefined {
    const range = this.#ends.getPairOrNextLower(subKey)
    return range && subKey < range[1] ? range : undefined
  }
}
