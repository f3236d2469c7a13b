// All committed state of one lease, and the loop that keeps it in shape.
//
// A batch's changes are *packed* into segments after processing, and join the trees once the batch has committed. In the
// background, one loop merges and folds, a bounded piece at a time. It runs whenever a commit may have given it work.
//
// The invariant: the trees hold exactly what the store has confirmed. A failure in the background ends the attempt, so
// the next claim reads the list of segments again.

import type { Clock } from '../../ports/clock.ts'
import type { SegmentInfo } from '../../ports/segments.ts'
import type { KeyShare, LeasedState, StateWrite, TableContents } from '../../ports/state.ts'
import type { PageCache } from '../../runs/cache/page-cache.ts'
import { PageReader } from '../../runs/page-reader.ts'
import { ReadGuard } from '../../runs/read-guard.ts'
import type { RunTuning } from '../../runs/tuning.ts'
import { locate, type OncewardError } from '../../shared/errors.ts'
import { Yielder } from '../../shared/yielder.ts'
import type { TableChanges } from './changes.ts'
import { CommittedTable } from './committed-table.ts'
import { Upkeep } from './upkeep.ts'

export interface CommittedStateParts {
  readonly store: LeasedState
  /** It outlasts the attempt. */
  readonly cache: PageCache
  readonly tuning: RunTuning
  /** The keys of a table that are this worker's, if not all. */
  readonly shareOf: (table: string) => KeyShare | undefined
  readonly scope: {
    readonly clock: Clock
    readonly signal: AbortSignal
    withDeadline<T>(phase: 'merge', work: Promise<T>): Promise<T>
    yieldToIo(): Promise<void>
    end(error: OncewardError): void
  }
}

export class CommittedState {
  readonly #parts: CommittedStateParts
  readonly #pages: PageReader
  readonly #guard: ReadGuard
  readonly #tables = new Map<string, CommittedTable>()
  readonly #upkeeps: Upkeep[] = []
  /** By table that has a `ttl`, the time by which all that it holds has expired. */
  readonly #lastExpiries = new Map<CommittedTable, number>()
  /** What has been packed and has not committed, oldest first. */
  #packed: (readonly StateWrite[])[] = []
  /** Resolves when the piece that is under way has ended. It is missing while the loop rests. */
  #step: Promise<unknown> | undefined
  #mayHaveWork = false

  constructor(parts: CommittedStateParts) {
    const { store, cache, scope } = parts
    this.#parts = parts
    this.#pages = new PageReader(cache, store, new Yielder(scope.clock, () => scope.yieldToIo()))
    this.#guard = new ReadGuard(cache)
    cache.retain(new Set([...store.tables.values()].flatMap(({ segments }) => segments.map(({ id }) => id))))
  }

  get tuning(): RunTuning {
    return this.#parts.tuning
  }

  /** Only a table that this worker's operators ask for is merged, since another worker may own the rest. */
  table(name: string): CommittedTable {
    const known = this.#tables.get(name)
    if (known) return known
    const { store, tuning, shareOf } = this.#parts
    const contents = store.tables.get(name) as TableContents
    const parts = {
      name,
      contents,
      share: shareOf(name),
      rows: store.rows,
      pages: this.#pages,
      guard: this.#guard,
      tuning,
    }
    const table = new CommittedTable(parts)
    this.#tables.set(name, table)
    this.#upkeeps.push(new Upkeep(table, store))
    this.#noteExpiries(
      table,
      [...table.keys.segments].map(({ info }) => info),
    )
    this.#keepUp()
    return table
  }

  async pack(changes: readonly TableChanges[]): Promise<StateWrite[]> {
    const writes: StateWrite[] = []
    for (const each of changes) {
      const table = this.table(each.table)
      const write = await table.pack(each)
      this.#noteExpiries(table, write.segments)
      writes.push(write)
    }
    if (writes.length > 0) this.#packed.push(writes)
    return writes
  }

  /** `time` is that of the batch. */
  committed(writes: readonly StateWrite[], time: number): void {
    for (const write of writes) this.table(write.table).committed(write)
    for (const table of this.#tables.values()) table.passTime(time)
    // What was packed before these writes has been thrown away.
    const discarded = this.#packed.splice(0, this.#packed.indexOf(writes) + 1).slice(0, -1)
    this.#guard.forget(discarded.flat().flatMap(({ segments }) => segments.map(({ id }) => id)))
    this.#keepUp()
  }

  /**
   * Merges drop only what had expired by a committed batch. So when input stops, one more batch must commit once all of a
   * table has expired. `isDue` says that a batch at `time` is that one, and `next` when another is needed.
   */
  expiryAt(time: number): { readonly isDue: boolean; readonly next: number } {
    const waiting = [...this.#lastExpiries].flatMap(([{ expiredBy }, last]) => (last > expiredBy ? last : []))
    return {
      isDue: waiting.some((last) => last <= time),
      next: Math.min(...waiting.filter((last) => last > time)),
    }
  }

  /** Holds a commit back while merging has fallen behind. */
  async waitForMerges(ending: AbortSignal): Promise<void> {
    while (this.#step && !ending.aborted && this.#upkeeps.some(({ isBehind }) => isBehind)) await this.#step
  }

  #noteExpiries(table: CommittedTable, segments: readonly SegmentInfo[]): void {
    if (table.parts.contents.expiresUntil !== Number.POSITIVE_INFINITY) return
    for (const { lastDue } of segments)
      if (lastDue !== undefined)
        this.#lastExpiries.set(table, Math.max(lastDue, this.#lastExpiries.get(table) ?? lastDue))
  }

  #keepUp(): void {
    this.#mayHaveWork = true
    if (!this.#step) void this.#loop()
  }

  async #loop(): Promise<void> {
    const { scope } = this.#parts
    try {
      while (this.#mayHaveWork && !scope.signal.aborted) {
        this.#mayHaveWork = false
        this.#step = this.#stepEach()
        await this.#step
      }
    } catch (error) {
      scope.end(locate(error))
    } finally {
      this.#step = undefined
    }
  }

  async #stepEach(): Promise<void> {
    const { scope } = this.#parts
    // The batch that has just committed is reported first, and a table that was just asked for is used first.
    await scope.yieldToIo()
    for (const upkeep of this.#upkeeps)
      if (await scope.withDeadline('merge', upkeep.step())) this.#mayHaveWork = true
  }
}
