import type { Rewrite } from '../../ports/segments.ts'
import type { LeasedState } from '../../ports/state.ts'
import { Merger } from '../../runs/merging/merger.ts'
import type { Tree } from '../../runs/tree.ts'
import type { CommittedTable } from './committed-table.ts'

/** Rows are older than any commit's run. */
const RUN_OF_ROWS = 0

/** The background work on one table: merging its runs, and folding in the rows of release 0.1. */
export class Upkeep {
  readonly #table: CommittedTable
  readonly #store: Pick<LeasedState, 'rewrite'>
  readonly #mergers: ReadonlyMap<Tree, Merger>
  /** Where the next fold starts among the rows. */
  #after = ''

  constructor(table: CommittedTable, store: Pick<LeasedState, 'rewrite'>) {
    this.#table = table
    this.#store = store
    this.#mergers = new Map([table.keys, table.due].map((tree) => [tree, new Merger(tree)]))
  }

  get isBehind(): boolean {
    return [...this.#mergers.values()].some(({ isBehind }) => isBehind)
  }

  /** Does a bounded amount of work, and returns false if there was none. Calls must not overlap. */
  step(): Promise<boolean> {
    return this.#table.explaining(this.#step())
  }

  async #step(): Promise<boolean> {
    const table = this.#table
    let hasWorked = false
    for (const [tree, merger] of this.#mergers) {
      const piece = await merger.nextPiece(table.expiredBy)
      if (piece) await this.#commit({ ...piece, foldedKeys: [] }, () => tree.apply(piece))
      hasWorked ||= piece !== undefined
    }
    // A merge takes the keys behind it for done, so no segment may be added below it.
    const mayFold = table.hasRows && [...this.#mergers.values()].every(({ isMerging }) => !isMerging)
    if (!mayFold || table.parts.contents.form.layout === 'rows') return hasWorked
    await this.#fold()
    return true
  }

  /** A batch may write one of these keys meanwhile. Its run is higher, so it replaces what is folded here. */
  async #fold(): Promise<void> {
    const table = this.#table
    const { name, rows: reader, share, tuning } = table.parts
    const { rows, next } = await reader.loadPage(name, this.#after, tuning.rowsPerFold, share)
    // Rows that a batch had locked are passed over, so only an empty page at the start proves that all have gone.
    if (rows.length === 0 && this.#after === '') table.hasRows = false
    this.#after = next ?? ''
    if (rows.length === 0) return

    const changes = table.newChanges(rows.length)
    for (const { key, bytes, version, due } of rows.filter((row) => table.isLiveRow(row)))
      changes.add({ key, subKey: undefined, value: bytes, version, due, dueBefore: undefined, isNew: true })
    const { segments } = await table.pack(changes, RUN_OF_ROWS)
    const nothingElse = { moved: [], excluded: [] }
    await this.#commit({ ...nothingElse, added: segments, foldedKeys: rows.map(({ key }) => key) }, () => {
      table.noteAdded(segments)
      return [table.keys, table.due].flatMap((tree) =>
        tree.apply({ ...nothingElse, added: segments.filter((each) => each.tree === tree.parts.name) }),
      )
    })
  }

  /** `apply` changes the trees to match, and returns the ids of the segments that have gone. */
  #commit(rewrite: Omit<Rewrite, 'table'>, apply: () => string[]): Promise<void> {
    const { name, guard } = this.#table.parts
    return guard.alone(async () => {
      await this.#store.rewrite({ ...rewrite, table: name })
      guard.forget(apply())
    })
  }
}
