import { abbreviate, messageOf, OncewardError } from '../errors.ts'
import type { Lease, StateChanges, StateRow } from '../ports/store.ts'
import type { Pass } from '../processing/pass.ts'
import { copyOf, type Encoded, type ValueCodec } from './state-codec.ts'
import { decodeKey, encodeKey, hashKey, keyIdentity } from './state-key.ts'

/** The state of one key. */
export class Cell<Value> {
  readonly key: unknown
  readonly keyText: string
  /** `undefined` while the key has no state. Call `StateTable.edit` before changing it. */
  value: Value | undefined = undefined
  /** The value after the last processed batch. Unlike `value`, user code cannot reach it. */
  settled: Encoded | undefined = undefined
  loaded = false
  /** The pass that last edited it. */
  editedIn = 0
  recentlyUsed = false

  constructor(keyText: string) {
    this.keyText = keyText
    // A copy: the user's key may be changed later, or be a slice that keeps a large string alive.
    this.key = decodeKey(keyText)
  }

  /** The key, safe to hand to user code. */
  copyOfKey(): unknown {
    return typeof this.key === 'object' ? decodeKey(this.keyText) : this.key
  }

  /** A rough size on the heap, where a decoded value takes a few times its encoded length. */
  get bytes(): number {
    return 200 + 2 * this.keyText.length + 4 * (this.settled?.length ?? 0)
  }
}

/** One operator's keyed state: a cache in front of the store, and the changes of the current pass. */
export class StateTable<Value> {
  readonly codec: ValueCodec<Value>
  /** The sum of the cells' sizes. */
  bytes = 0
  readonly #operator: string
  readonly #lease: Lease
  readonly #cells = new Map<string | number, Cell<Value>>()
  #unloaded: Cell<Value>[] = []
  #edited: Cell<Value>[] = []
  #lastSealedPass = -1

  constructor(operator: string, codec: ValueCodec<Value>, lease: Lease) {
    this.#operator = operator
    this.codec = codec
    this.#lease = lease
  }

  /** The cells edited in this pass, in the order of their first edit. */
  get edited(): readonly Cell<Value>[] {
    return this.#edited
  }

  /** The key's cell. If it is not `loaded`, the next `load` fills it. */
  cell(key: unknown): Cell<Value> {
    const identity = keyIdentity(key)
    const cached = this.#cells.get(identity)
    if (cached === undefined) return this.#admit(key)
    cached.recentlyUsed = true
    return cached
  }

  #admit(key: unknown): Cell<Value> {
    const cell = new Cell<Value>(encodeKey(key))
    this.#cells.set(keyIdentity(cell.key), cell)
    this.#unloaded.push(cell)
    this.bytes += cell.bytes
    return cell
  }

  /** Fills every cell that missed the cache, in one query. */
  async load(): Promise<void> {
    const cells = this.#unloaded
    if (cells.length === 0) return
    this.#unloaded = []
    const stored = await this.#lease.loadState(
      this.#operator,
      cells.map((cell) => cell.keyText),
    )
    for (const cell of cells) {
      const bytes = stored.get(cell.keyText)
      if (bytes !== undefined) this.#settle(cell, this.codec.adopt(bytes))
      this.#restore(cell)
      cell.loaded = true
    }
  }

  /** Announces a change to `cell.value`, so that it is written, or undone if its record fails. */
  edit(cell: Cell<Value>, pass: Pass): void {
    if (pass.noteStateChange()) this.#journal(cell, pass)
    if (cell.editedIn === pass.id) return
    cell.editedIn = pass.id
    this.#edited.push(cell)
  }

  #journal(cell: Cell<Value>, pass: Pass): void {
    const { editedIn } = cell
    const before = cell.value === undefined ? undefined : this.copy(cell)
    pass.onUndo(() => {
      cell.value = before
      cell.editedIn = editedIn
      if (editedIn !== pass.id) this.#edited.pop()
    })
  }

  /** The cell's value, safe to hand on while the cell keeps changing. */
  copy(cell: Cell<Value>): Value {
    try {
      return copyOf(cell.value as Value, this.codec)
    } catch (error) {
      throw this.#unstorable(cell, error)
    }
  }

  /** Takes back every edit of this pass. */
  revert(): void {
    for (const cell of this.#edited) this.#restore(cell)
    this.#edited = []
  }

  /** Accepts the edits of this pass, and returns the rows that differ. */
  seal(pass: Pass): StateChanges {
    const rows: StateRow[] = []
    for (const cell of this.#edited) {
      const encoded = this.#encode(cell)
      if (encoded === cell.settled) continue
      this.#settle(cell, encoded)
      rows.push({ key: cell.keyText, hash: hashKey(cell.key, cell.keyText), value: encoded ?? null })
    }
    this.#edited = []
    this.#lastSealedPass = pass.id
    return { operator: this.#operator, rows }
  }

  /**
   * Evicts down to `maxBytes`, oldest first, with a second chance for cells in use. What the last batch
   * edited stays, because its commit may still be in flight and the store would answer with old values.
   */
  trim(maxBytes: number): void {
    let visits = 2 * this.#cells.size
    for (const [identity, cell] of this.#cells) {
      if (this.bytes <= maxBytes || visits-- === 0) return
      if (cell.editedIn === this.#lastSealedPass) continue
      this.#cells.delete(identity)
      if (cell.recentlyUsed) this.#cells.set(identity, cell)
      else this.bytes -= cell.bytes
      cell.recentlyUsed = false
    }
  }

  #settle(cell: Cell<Value>, encoded: Encoded | undefined): void {
    this.bytes -= cell.bytes
    cell.settled = encoded
    this.bytes += cell.bytes
  }

  #restore(cell: Cell<Value>): void {
    try {
      cell.value = cell.settled === undefined ? undefined : this.codec.decode(cell.settled)
    } catch (cause) {
      throw new OncewardError('INCOMPATIBLE_STATE', `Stored state cannot be decoded: ${messageOf(cause)}`, {
        operator: this.#operator,
        key: cell.keyText,
        remedy: 'Use the codec that wrote it, or give the operator a new name to start with no state.',
        cause,
      })
    }
  }

  #encode(cell: Cell<Value>): Encoded | undefined {
    try {
      return cell.value === undefined ? undefined : this.codec.encode(cell.value)
    } catch (error) {
      throw this.#unstorable(cell, error)
    }
  }

  #unstorable(cell: Cell<Value>, cause: unknown): OncewardError {
    return new OncewardError('BAD_RESULT', `State cannot be stored: ${abbreviate(messageOf(cause))}`, {
      operator: this.#operator,
      key: cell.keyText,
      remedy: 'Keep plain data, bigint, Date, Map, Set or bytes in state, or give the operator a codec.',
      cause,
    })
  }
}
