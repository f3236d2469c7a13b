// A table in which a key has many entries, each under a *sub-key*. An operator reads and writes single entries, or a
// range of them, at a cost that does not depend on how many the key has.
//
// The problem: users' functions are synchronous, and only they know which entries they want. So before a key's first item
// in a batch, `load` makes sure that every block with entries of the key is in the worker's cache, and holds it there.
// Reads then never wait. They look in three places, in this order:
//
// - the edits of the current pass;
// - the edits of the batch before, whose commit may be in flight;
// - the tree, as it was when the key was loaded.
//
// The invariant: edits hold encoded values. So nothing that a function does with a value later can change them, and an
// undo only has to put an edit back.

import { keyAfter, toByteString } from '../../runs/format/keys.ts'
import { HeldPages } from '../../runs/hold-pages.ts'
import { orderOfTexts } from '../../shared/order-of-texts.ts'
import type { TableChanges } from '../committed/changes.ts'
import type { CommittedTable } from '../committed/committed-table.ts'
import type { EditScope } from '../common/edit-scope.ts'
import type { TableSpec } from '../common/table-spec.ts'
import type { Encoded } from '../encoding/state-codec.ts'
import { DeadRanges } from './dead-ranges.ts'
import type { Edit } from './edits.ts'
import { Edits } from './edits.ts'
import { StoredEntries } from './stored-entries.ts'

type EditsByKey = Map<string, Edits>

/** A read that takes this many steps to reach a live entry notes the stretch, so that the next can jump over it. */
const STEPS_WORTH_NOTING = 8

const earlier = (a: string, b: string): string => (a < b ? a : b)

export class SubKeyTable<Value> {
  readonly spec: TableSpec<Value>
  /** It keeps nothing on the heap beyond the edits of two batches, and nothing in it falls due. */
  readonly bytes = 0
  readonly nextDue = Number.POSITIVE_INFINITY
  readonly #stored: CommittedTable
  readonly #held: HeldPages
  readonly #entries: StoredEntries
  /** By key, for the current pass. */
  readonly #dead = new Map<string, DeadRanges>()
  #unloaded: string[] = []
  #edits: EditsByKey = new Map()
  #sealed: EditsByKey = new Map()
  #inFlight: EditsByKey = new Map()

  constructor(spec: TableSpec<Value>, stored: CommittedTable) {
    this.spec = spec
    this.#stored = stored
    this.#held = new HeldPages(stored.parts.pages)
    this.#entries = new StoredEntries(spec, stored)
  }

  get hasUnloaded(): boolean {
    return this.#unloaded.length > 0
  }

  /** Asks for the key's entries. They can be read after the next `load`. A key that was never asked for has none stored. */
  want(keyText: string): void {
    if (this.#stored.isEmpty || this.#entries.chainsOf.has(keyText)) return
    this.#entries.chainsOf.set(keyText, [])
    this.#unloaded.push(keyText)
  }

  async load(): Promise<void> {
    const keyTexts = this.#unloaded.splice(0)
    if (keyTexts.length === 0) return
    const keys = keyTexts.map(toByteString)
    const order = orderOfTexts(keys)
    const sorted = Array.from(order, (index) => keys[index] as string)
    const found = await this.#stored.read(() => this.#held.holdKeys(this.#stored.keys.chains, sorted))
    for (const [place, chains] of found.entries())
      if (chains) this.#entries.chainsOf.set(keyTexts[order[place] as number] as string, chains)
  }

  get(keyText: string, subKey: string, pass: EditScope): Value | undefined {
    const edit = this.#editOf(keyText, subKey) ?? this.#storedOf(keyText, subKey)
    return edit && this.#isLive(edit, pass) ? this.spec.decode(edit.encoded as Encoded, keyText) : undefined
  }

  /** `undefined` deletes the entry. */
  set(keyText: string, subKey: string, value: Value | undefined, pass: EditScope): void {
    const { ttlMs } = this.spec
    const encoded = value === undefined ? undefined : this.spec.encode(value, keyText)
    const due = ttlMs === undefined || value === undefined ? undefined : pass.time + ttlMs
    this.#edit(keyText, subKey, { encoded, due }, pass)
  }

  /** Makes the entries in a range expire by `time` at the latest. */
  expireBy(keyText: string, from: string, until: string, time: number, pass: EditScope): void {
    for (const [subKey, { encoded, due = Number.POSITIVE_INFINITY }] of this.#live(
      keyText,
      from,
      until,
      pass,
    ))
      if (due > time) this.#edit(keyText, subKey, { encoded, due: time }, pass)
  }

  /** The entries from the sub-key `from` to before `until`, in order. The key may be changed between two of them. */
  *range(
    keyText: string,
    from: string,
    until: string,
    pass: EditScope,
  ): Generator<[subKey: string, value: Value]> {
    for (const [subKey, { encoded }] of this.#live(keyText, from, until, pass))
      yield [subKey, this.spec.decode(encoded as Encoded, keyText)]
  }

  /** A new batch begins. The one before the last has committed by now. */
  trim(): void {
    this.#inFlight = this.#sealed
    this.#sealed = new Map()
    this.#entries.clear()
    this.#dead.clear()
    this.#unloaded = []
    this.releasePages()
  }

  releasePages(): void {
    this.#held.release()
  }

  revert(): void {
    this.#dead.clear()
    this.#edits = new Map()
  }

  seal(): TableChanges {
    if (this.#entries.failure) throw this.#entries.failure
    const changes = this.#stored.newChanges(this.#edits.size)
    const { version } = this.spec.signature
    for (const [key, edits] of this.#edits) {
      for (const [subKey, { encoded = null, due }] of edits.bySubKey)
        changes.add({ key, subKey, value: encoded, version, due, dueBefore: undefined, isNew: false })
    }
    this.#dead.clear()
    this.#sealed = this.#edits
    this.#edits = new Map()
    return changes
  }

  unseal(): void {
    this.#sealed = new Map()
  }

  #edit(keyText: string, subKey: string, edit: Edit, pass: EditScope): void {
    const edits = this.#edits.get(keyText) ?? new Edits()
    this.#edits.set(keyText, edits)
    if (pass.noteStateChange()) {
      const before = edits.bySubKey.get(subKey)
      pass.onUndo(() => {
        edits.set(subKey, before)
        this.#dead.get(keyText)?.revive(subKey)
      })
    }
    edits.set(subKey, edit)
    if (edit.encoded !== undefined) this.#dead.get(keyText)?.revive(subKey)
  }

  *#live(keyText: string, from: string, until: string, pass: EditScope): Generator<readonly [string, Edit]> {
    let deadFrom = from
    for (let next = from, steps = 0; ; steps++) {
      const deadEnd = next < until ? this.#dead.get(keyText)?.endOf(next) : undefined
      if (deadEnd !== undefined) {
        next = deadEnd
        continue
      }
      const subKey = next < until ? this.#firstFrom(keyText, next, until) : until
      const edit =
        subKey < until ? (this.#editOf(keyText, subKey) ?? this.#storedOf(keyText, subKey)) : undefined
      next = keyAfter(subKey)
      if (edit && !this.#isLive(edit, pass)) continue
      if (steps >= STEPS_WORTH_NOTING) this.#noteDead(keyText, deadFrom, subKey)
      if (!edit) return
      yield [subKey, edit]
      deadFrom = next
      steps = 0
    }
  }

  /** The first sub-key in a range that has an entry, live or dead, or else `until`. */
  #firstFrom(keyText: string, from: string, until: string): string {
    const stored = this.#entries.firstFrom(keyText, from)?.subKey ?? until
    const inFlight = this.#inFlight.get(keyText)?.firstFrom(from) ?? until
    const edited = this.#edits.get(keyText)?.firstFrom(from) ?? until
    return earlier(earlier(stored, inFlight), earlier(edited, until))
  }

  #storedOf(keyText: string, subKey: string): Edit | undefined {
    const first = this.#entries.firstFrom(keyText, subKey)
    return first?.subKey === subKey ? first.edit : undefined
  }

  #noteDead(keyText: string, from: string, until: string): void {
    const dead = this.#dead.get(keyText) ?? new DeadRanges()
    this.#dead.set(keyText, dead)
    dead.add(from, until)
  }

  #editOf(keyText: string, subKey: string): Edit | undefined {
    return this.#edits.get(keyText)?.bySubKey.get(subKey) ?? this.#inFlight.get(keyText)?.bySubKey.get(subKey)
  }

  #isLive({ encoded, due = Number.NaN }: Edit, { time }: EditScope): boolean {
    return encoded !== undefined && !(this.spec.ttlMs !== undefined && due <= time)
  }
}
