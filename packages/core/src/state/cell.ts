import { orderOfTexts } from '../shared/order-of-texts.ts'
import type { Encoded } from './encoding/state-codec.ts'
import { decodeKey, keyIdentity } from './encoding/state-key.ts'

/** The state of one key. Call `StateTable.edit` before changing `value` or `due`. */
export class Cell<Value> {
  readonly key: unknown
  readonly keyText: string
  /** What the cache finds it by. */
  readonly identity: string | number
  /** `undefined` while the key has no state. */
  value: Value | undefined = undefined
  /** When the cell needs attention, on its table's clock. The store can find it by that. */
  due: number | undefined = undefined
  /** The value and due time after the last processed batch. Unlike `value`, user code cannot reach them. */
  sealed: Encoded | undefined = undefined
  sealedDue: number | undefined = undefined
  loaded = false
  /** The pass that last edited it. */
  editedIn = 0
  recentlyUsed = false

  constructor(keyText: string) {
    this.keyText = keyText
    // A copy: the user's key may be changed later, or be a slice that keeps a large string alive.
    this.key = decodeKey(keyText)
    this.identity = keyIdentity(this.key, keyText)
  }

  /** The key, safe to hand to user code. */
  copyOfKey<K>(): K {
    return (typeof this.key === 'object' ? decodeKey(this.keyText) : this.key) as K
  }

  /** A rough size on the heap, where a decoded value takes a few times its encoded length. */
  get bytes(): number {
    return 200 + 2 * this.keyText.length + 4 * (this.sealed?.length ?? 0)
  }
}

export function byKey<Value>(cells: readonly Cell<Value>[]): Cell<Value>[] {
  const sorted: Cell<Value>[] = []
  for (const index of orderOfTexts(cells.map(({ keyText }) => keyText)))
    sorted.push(cells[index] as Cell<Value>)
  return sorted
}

/** Those that are due by `time`, ordered by due time and then by key, as the store orders them. */
export function dueBy<Value>(time: number, cells: Iterable<Cell<Value>>): Cell<Value>[] {
  const found: Cell<Value>[] = []
  for (const cell of cells) if (cell.value !== undefined && (cell.due as number) <= time) found.push(cell)
  return byKey(found).sort((a, b) => (a.due as number) - (b.due as number) || 0)
}
