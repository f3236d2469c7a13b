// Holds what a receiver has written until it is known to be in the log.
//
// A receiver acknowledges its input when `write` resolves. But an attempt can end in the middle of an append,
// and then nobody knows whether that append was stored. So this queue outlives attempts, and a write is in
// one of three states:
// - Queued. It has not been sent to the store.
// - Unconfirmed. It is part of the one append that has been sent and has had no reply.
// - Confirmed. It is in the log, so it has left the queue and its promise has resolved.
//
// Each append stores a random `writeId` in the log's head. After the next claim, `reconcile` looks at that
// id, and either confirms the unconfirmed writes or queues them again.
//
// Invariant: writes reach the log in the order of the calls, each at most once, and none resolves before it
// is durable.
import { randomUUID } from 'node:crypto'
import { setImmediate as nextTurn } from 'node:timers/promises'
import type { OncewardError } from '@onceward/core'
import type { Partition } from '@onceward/core/connector'
import { MiB } from '../log/options.ts'
import type { LogHead } from '../log/sql/claim-heads.ts'
import type { WriteAheadLog } from '../log/write-ahead-log.ts'
import type { LogRecord } from '../rows/row-format.ts'
import { RowPacker } from '../rows/row-packer.ts'
import type { ChangeSignal } from '../shared/change-signal.ts'

const APPEND_BYTES = 4 * MiB

/** One call of `write`. It is logged whole or not at all. */
export interface Write {
  readonly records: readonly LogRecord[]
  readonly checkpoint: string | undefined
  /** An estimate of the memory that the write takes. */
  readonly bytes: number
  readonly resolve: () => void
  readonly reject: (error: OncewardError) => void
}

export class PendingWrites {
  /** The log's head as of the last claim or confirmed append. */
  head: LogHead | undefined
  bytes = 0
  readonly #partition: Partition
  readonly #changes: ChangeSignal
  #writes: Write[] = []
  #log: WriteAheadLog | undefined
  #finishing = false
  /**
   * The append that has been sent and not confirmed. `writes` is how many writes it holds, from the front of
   * the queue.
   */
  #unconfirmed: { readonly writeId: string; readonly writes: number } | undefined

  constructor(partition: Partition, changes: ChangeSignal) {
    this.#partition = partition
    this.#changes = changes
  }

  get isEmpty(): boolean {
    return this.#writes.length === 0
  }

  /** There is a log to write to. */
  get isOpen(): boolean {
    return this.#log?.isClosed === false && !this.#finishing
  }

  get hasRoom(): boolean {
    return this.isOpen && this.bytes < Math.min(APPEND_BYTES, this.#log?.room ?? 0)
  }

  add(write: Write): void {
    this.#writes.push(write)
    this.bytes += write.bytes
    if (this.#writes.length === 1) this.#changes.notify()
  }

  /**
   * Uses the head that a new claim has found to decide whether the unconfirmed append was stored. Returns
   * false if this run did not write that head: another worker has appended meanwhile, or the store has been
   * restored.
   */
  reconcile(head: LogHead): boolean {
    const before = this.head
    const wasApplied = head.writeId === this.#unconfirmed?.writeId
    if (wasApplied) this.#confirm(head)
    else if (head.writeId === before?.writeId) this.#unconfirmed = undefined
    this.head = head
    return wasApplied || !before || head.writeId === before.writeId
  }

  /** Rejects all writes, or only the unconfirmed ones. Returns how many records they held. */
  drop(which: 'all' | 'unconfirmed', error: OncewardError): number {
    const dropped = this.#take(which === 'all' ? this.#writes.length : (this.#unconfirmed?.writes ?? 0))
    for (const { reject } of dropped) reject(error)
    return dropped.reduce((sum, { records }) => sum + records.length, 0)
  }

  /** Appends to `log` until it is closed. Whatever arrives during one append goes into the next. */
  async keepAppending(log: WriteAheadLog): Promise<void> {
    this.#log = log
    this.#finishing = false
    this.#changes.notify()
    const mayAppend = (): boolean => !this.isEmpty && log.room + (this.#finishing ? 2 * APPEND_BYTES : 0) > 0
    for (;;) {
      await this.#changes.until(() => log.isClosed || mayAppend())
      await nextTurn()
      if (log.isClosed) return
      // The log reports its own failure to the engine. After the next claim, `reconcile` finds out what
      // became of the append.
      await this.#append(log).catch(() => {})
    }
  }

  /**
   * Prepares for the end of an attempt. `hasRoom` turns false, and the queued writes may take the log a
   * little over its limit.
   */
  finish(): void {
    this.#finishing = true
    this.#changes.notify()
  }

  async #append(log: WriteAheadLog): Promise<void> {
    let { offset: from, checkpoint } = log.head(this.#partition)
    const packer = new RowPacker(from)
    let [writes, bytes] = [0, 0]
    for (const write of this.#writes) {
      if (writes > 0 && bytes >= Math.min(APPEND_BYTES, log.room)) break
      for (const record of write.records) packer.add(record)
      checkpoint = write.checkpoint ?? checkpoint
      bytes += write.bytes
      writes++
    }
    const rows = packer.finish()
    const head = { ...this.#partition, offset: rows.at(-1)?.until ?? from, checkpoint, writeId: randomUUID() }
    const sent = { writeId: head.writeId, writes }
    this.#unconfirmed = sent
    await log.append([{ from, head, rows }])
    if (this.#unconfirmed === sent) this.#confirm(head)
  }

  #confirm(head: LogHead): void {
    this.head = head
    for (const { resolve } of this.#take(this.#unconfirmed?.writes ?? 0)) resolve()
  }

  #take(count: number): Write[] {
    const taken = this.#writes.splice(0, count)
    for (const { bytes } of taken) this.bytes -= bytes
    this.#unconfirmed = undefined
    this.#changes.notify()
    return taken
  }
}
