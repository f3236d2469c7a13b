// The write-ahead log makes pushed input replayable.
//
// After a failure the engine reads a range of offsets again, which a socket or a message queue cannot serve.
// So input is first appended to a log in the store, and batches read only from that log. `receiver_log` holds
// the records, packed into rows. `receivers` holds each partition's head: where its log ends, and the input's
// checkpoint at that point. Rows are deleted once the stored offset has passed them.
//
// A `WriteAheadLog` serves one attempt, and goes through three states:
// - Unclaimed, until `claim` has loaded the heads.
// - Open. It appends, reads and trims.
// - Closed, after `close` or any failed write. A failed write may or may not have been stored, so the heads
//   in memory can no longer be trusted. The next attempt claims a new log, which reads them from the store.
//
// Invariant: a partition's rows follow each other with no gap up to its head. Rows, head and checkpoint are
// stored in one transaction, behind the fence in `sql/fence.ts`, and the engine learns of an offset only
// after that has committed.
import { OncewardError } from '@onceward/core'
import type { Partition, Position, ReadRequest, Slice, SourceContext } from '@onceward/core/connector'
import { locate, partitionKey } from '@onceward/core/internal'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import type { Row } from '../rows/row-format.ts'
import { sliceOf } from '../rows/slice-of.ts'
import type { ChangeSignal } from '../shared/change-signal.ts'
import { appendRows, type PartitionAppend } from './sql/append-rows.ts'
import { claimHeads, type LogHead } from './sql/claim-heads.ts'
import { fence } from './sql/fence.ts'
import type { LogClaim } from './sql/log-key.ts'
import { readRows } from './sql/read-rows.ts'
import { trimRows } from './sql/trim-rows.ts'
import { inStore, writeInOrder } from './transactions.ts'

/** How long the end of an attempt waits for the store. */
export const FINISH_MS = 5000
const POLL_MS = 1000

export interface LogParts {
  readonly context: SourceContext
  readonly changes: ChangeSignal
  readonly maxBytes: number
  /** Why no more input will come. The pipeline gets this error once it has read the whole log. */
  readonly inputFailure: () => OncewardError | undefined
}

const keyOf = ({ topic, partition }: Partition): string => partitionKey({ topic, partition })

export class WriteAheadLog {
  readonly #parts: LogParts
  readonly #heads = new Map<string, LogHead>()
  readonly #untrimmed = new Map<string, Partition>()
  #logClaim: LogClaim | undefined
  #bytes = 0
  #writesBegun = 0
  #writesEnded = 0
  #failure: OncewardError | undefined

  constructor(parts: LogParts) {
    this.#parts = parts
  }

  /** The bytes that may still be appended. It can be negative, since no append is split. */
  get room(): number {
    return this.#parts.maxBytes - this.#bytes
  }

  /** True after `close`, and after a failed write. */
  get isClosed(): boolean {
    return this.#failure !== undefined
  }

  get isIdle(): boolean {
    return this.#writesEnded === this.#writesBegun
  }

  /** `replayable` says that the input can be read again from any position. */
  async claim(logClaim: LogClaim, positions: readonly Position[], replayable: boolean): Promise<void> {
    this.#logClaim = logClaim
    const { heads, bytes } = await this.#write((db) => claimHeads(db, logClaim, positions, replayable))
    if (this.#failure) throw this.#failure
    for (const head of heads) this.#heads.set(keyOf(head), head)
    this.#bytes = bytes
  }

  head(partition: Partition): LogHead {
    return this.#heads.get(keyOf(partition)) as LogHead
  }

  /** Resolves once the rows are durable. Each call must wait for the one before it. */
  async append(appends: readonly PartitionAppend[]): Promise<void> {
    await this.#write((db, logClaim) => appendRows(db, logClaim, appends))
    for (const { head, rows } of appends) {
      this.#heads.set(keyOf(head), head)
      for (const { payload } of rows) this.#bytes += payload.length
    }
    this.#parts.changes.notify()
  }

  async ends(positions: readonly Position[]): Promise<bigint[]> {
    // Wait for the writes that are under way. The engine gives this call a deadline, so a write that hangs on
    // a silent network is noticed.
    const begun = this.#writesBegun
    await this.#parts.changes.until(() => this.#writesEnded >= begun || this.isClosed)
    const failure = this.#failure ?? (this.#hasInput(positions) ? undefined : this.#parts.inputFailure())
    if (failure) throw failure
    return positions.map((position) => this.head(position).offset)
  }

  async read(requests: readonly ReadRequest[], maxBytes: number): Promise<Slice[]> {
    const logClaim = this.#logClaim as LogClaim
    const bytesEach = Math.ceil(maxBytes / requests.length)
    const found = await inStore(this.#parts.context, async (db) => {
      const rows = await readRows(db, logClaim, requests, bytesEach)
      const incomplete = requests.find((request, index) => !isWhole(rows[index] as Row[], request))
      if (!incomplete) return rows
      // If another worker has taken over and trimmed these rows, nothing is lost. In that case the fence
      // throws first.
      await fence(db, logClaim)
      const { topic, partition, offset } = incomplete.position
      throw new OncewardError('INPUT_LOST', 'Records are missing from the write-ahead log', {
        topic,
        partition,
        offset,
        remedy: 'The offset was set back, or rows were deleted. Set it to where receiver_log goes on.',
      })
    })
    return requests.map((request, index) => sliceOf(found[index] as Row[], request, bytesEach))
  }

  waitForInput(positions: readonly Position[]): Promise<void> {
    const { changes, inputFailure } = this.#parts
    return changes.until(() => this.isClosed || !!inputFailure() || this.#hasInput(positions), POLL_MS)
  }

  /** Deletes, in the background, the rows that the stored offsets have passed. */
  trim(partitions: readonly Partition[]): void {
    const isWaiting = this.#untrimmed.size > 0
    for (const partition of partitions) this.#untrimmed.set(keyOf(partition), partition)
    if (isWaiting || partitions.length === 0) return
    const trimming = this.#write((db, logClaim) => {
      const untrimmed = [...this.#untrimmed.values()]
      this.#untrimmed.clear()
      return trimRows(db, logClaim, untrimmed)
    })
    trimming.then(
      (bytes) => {
        this.#bytes -= bytes
        this.#parts.changes.notify()
      },
      // A failure closes the log, and the next call of `ends` throws it.
      () => {},
    )
  }

  close(): void {
    this.#failure ??= new OncewardError('STORE_UNAVAILABLE', 'The log is closed')
    this.#parts.changes.notify()
  }

  #hasInput(positions: readonly Position[]): boolean {
    return positions.some((position) => this.head(position).offset > position.offset)
  }

  async #write<Result>(
    work: (db: PostgresTransaction, logClaim: LogClaim) => Promise<Result>,
  ): Promise<Result> {
    if (this.#failure) throw this.#failure
    const logClaim = this.#logClaim as LogClaim
    this.#writesBegun++
    try {
      return await writeInOrder(this.#parts.context, logClaim, (db) => work(db, logClaim))
    } catch (thrown) {
      this.#failure ??= locate(thrown)
      throw thrown
    } finally {
      this.#writesEnded++
      this.#parts.changes.notify()
    }
  }
}

function isWhole(rows: readonly Row[], { position, until }: ReadRequest): boolean {
  if (rows.length === 0) return position.offset >= until
  return rows.every(({ from }, index) => from <= (rows[index - 1]?.until ?? position.offset))
}
