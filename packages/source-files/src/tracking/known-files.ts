import type { FileEntry } from '../disk/file-entry.ts'
import { type KnownFile, NO_PROGRESS, type Piece, type Segment } from '../log/rows.ts'
import type { LogState, SegmentLog } from '../log/segment-log.ts'

/** The known files, and the changes to them that have yet to be saved. */
export class KnownFiles {
  /** In the order in which they were found. */
  readonly byId: Map<number, KnownFile>
  /** The offset at which the saved segments end. The engine is not told of offsets past it. */
  savedEnd: number
  /** The offset up to which batches have committed. */
  committed = 0
  readonly #log: SegmentLog
  readonly #changed = new Set<KnownFile>()
  readonly #forgotten: number[] = []
  readonly #segments: Segment[] = []
  #end: number
  #historyUntil: number | null
  #nextId: number
  #trimmed = 0

  constructor(log: SegmentLog, { files, end, historyUntil }: LogState & { files: readonly KnownFile[] }) {
    this.#log = log
    this.byId = new Map(files.map((file) => [file.id, file]))
    this.savedEnd = this.#end = end
    this.#historyUntil = historyUntil
    this.#nextId = (files.at(-1)?.id ?? 0) + 1
  }

  get historyUntil(): number | null {
    return this.#historyUntil
  }

  get unsaved(): number {
    return this.#changed.size + this.#forgotten.length + this.#segments.length
  }

  /** This is not a change that needs saving by itself. It is stored by the next save. */
  setHistoryUntil(historyUntil: number): void {
    this.#historyUntil = historyUntil
  }

  add({ path, inode, size, modifiedMs }: FileEntry): KnownFile {
    const file = {
      ...NO_PROGRESS,
      id: this.#nextId++,
      path,
      inode,
      size,
      modifiedMs,
      unread: size > 0,
      until: 0,
    }
    this.byId.set(file.id, file)
    this.#changed.add(file)
    return file
  }

  update(file: KnownFile, changes: Partial<KnownFile>): void {
    this.#changed.add(Object.assign(file, changes))
  }

  append(file: KnownFile, piece: Piece): void {
    this.#segments.push({ ...piece, from: this.#end, fileId: file.id, path: file.path })
    this.#end += piece.length
    this.update(file, { until: this.#end })
  }

  forget(file: KnownFile): void {
    this.byId.delete(file.id)
    this.#changed.delete(file)
    this.#forgotten.push(file.id)
  }

  /**
   * Saves the changes, and deletes committed segments. If there are no changes, the deleting waits until the
   * pipeline has caught up.
   */
  async save(): Promise<void> {
    const { committed } = this
    if (this.unsaved === 0 && (committed === this.#trimmed || committed < this.#end)) return
    const files = [...this.#changed]
    this.#changed.clear()
    await this.#log.save({
      end: this.#end,
      historyUntil: this.#historyUntil,
      files,
      forgotten: this.#forgotten.splice(0),
      segments: this.#segments.splice(0),
    })
    this.savedEnd = this.#end
    this.#trimmed = committed
  }
}
