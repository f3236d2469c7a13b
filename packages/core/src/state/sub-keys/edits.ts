import sortedBtree from 'sorted-btree'
import type { Encoded } from '../encoding/state-codec.ts'

// The package is CommonJS, with its class as the member `default`.
const BTree = sortedBtree.default

/** An entry's encoded value, or `undefined` if it has been deleted. */
export interface Edit {
  readonly encoded: Encoded | undefined
  readonly due: number | undefined
}

/** What one pass has changed under one key, by sub-key. */
export class Edits {
  readonly bySubKey = new Map<string, Edit>()
  /** It is built only when the entries are first read in order, which a map that is only looked up never needs. */
  #sorted: InstanceType<typeof BTree<string, undefined>> | undefined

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
      this.#sorted = new BTree<string, undefined>(undefined, (a, b) => (a < b ? -1 : a > b ? 1 : 0))
      for (const each of this.bySubKey.keys()) this.#sorted.set(each, undefined)
    }
    return this.#sorted.getPairOrNextHigher(subKey)?.[0]
  }
}
