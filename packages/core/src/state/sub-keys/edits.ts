import type { Encoded } from '../encoding/state-codec.ts'
import { type SortedMap, sortedMap } from './sorted-map.ts'

/** An entry's encoded value, or `undefined` if it has been deleted. */
export interface Edit {
  readonly encoded: Encoded | undefined
  readonly due: number | undefined
}

/** What one pass has changed under one key, by sub-key. */
export class Edits {
  readonly bySubKey = new Map<string, Edit>()
  /** It is built only when the entries are first read in order, which a map that is only looked up never needs. */
  #sorted: SortedMap<undefined> | undefined

  /** Without `edit`, the sub-key is left as if it had not been changed. */
  set(subKey: string, edit: Edit | undefined): void {
    if (edit) {
      this.bySubKey.set(subKey, edit)
      this.#sorted?.set(subKey, undefined)
    } else {
      this.bySubKey.delete(subKey)
      this.#sorted?.delete(subKey)
    }
  }

  /** The first changed sub-key that is not before this one. */
  firstFrom(subKey: string): string | undefined {
    if (!this.#sorted) {
      this.#sorted = sortedMap()
      for (const each of this.bySubKey.keys()) this.#sorted.set(each, undefined)
    }
    return this.#sorted.getPairOrNextHigher(subKey)?.[0]
  }
}
