import { OncewardError } from '@onceward/core'
import type { Partition, Position, ReadRequest, Slice, SourceContext } from '@onceward/core/connector'
import { locate, partitionKey } from '@onceward/core/internal'
import type { PostgresTransaction } from '@onceward/state-store/connector'
import type { Changes } from '../changes.ts'
import type { Row } from './row-format.ts'
import { sliceOf } from './slice-of.ts'
import { type Advance, appendRows } from './sql/append-rows.ts'
import { claimHeads, type Head } from './sql/claim-heads.ts'
import { fence } from './sql/fence.ts'
import { readRows } from './sql/read-rows.ts'
import type { Tenure } from './sql/scope.ts'
import { trimRows } from './sql/trim-rows.ts'
import { inStore, inTurn } from './transactions.ts'

/** How long the end of an attempt waits for the store. */
export const FINISH_MS = 5000
const POLL_MS = 1000

export interface LogParts {
  readonly context: SourceContext
  readonly changes: Changes
  readonly maxBytes: number
  /** Why no more input will come. The pipeline gets this error once it has read the whole log. */
  readonly inputFailure: () => OncewardError | undefined
}

const keyOf = ({ topic, partition }: Partition): string => partitionKey({ topic, partition })

/** One source's log, from a claim to the end of its attempt. After a failed write it is of no more use. */
export class WriteAheadLog {
  readonly #parts: LogParts
  readonly #heads = new Map<string, Head>()
  readonly #untrimmed = new Map<string, Partition>()
  #tenure: Tenure | undefined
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

  /** It has failed or been closed. */
  get isOver(): boolean {
    return this.#failure !== undefined
  }

  get isIdle(): boolean {
    return this.#writesEnded === this.#writesBegun
  }

  /** `replayable` says that the input can be read again from any position. */
  async claim(tenure: Tenure, positions: readonly Position[], replayable: boolean): Promise<void> {
    this.#tenure = tenure
    const { heads, bytes } = await this.#write((db) => claimHeads(db, tenure, positions, replayable))
    if (this.#failure) throw this.#failure
    for (const head of heads) this.#heads.set(keyOf(head), head)
    this.#bytes = bytes
  }

  head(partition: Partition): Head {
    return this.#heads.get(keyOf(partition)) as Head
  }

  /** Resolves once the rows are durable. Each call must wait for the one before it. */
  async append(advances: readonly Advance[]): Promise<void> {
    await this.#write((db, tenure) => appendRows(db, tenure, advances))
    for (const { head, rows } of advances) {
      this.#heads.set(keyOf(head), head)
      for (const { payload } of rows) this.#bytes += payload.length
    }
    this.#parts.changes.notify()
  }

  async ends(positions: readonly Position[]): Promise<bigint[]> {
    // This puts the writes under the engine's deadline, so that one on a silent network is noticed.
    const begun = this.#writesBegun
    await this.#parts.changes.until(() => this.#writesEnded >= begun || this.isOver)
    const failure = this.#failure ?? (this.#hasInput(positions) ? undefined : this.#parts.inputFailure())
    if (failure) throw failure
    return positions.map((position) => this.head(position).offset)
  }

  async read(requests: readonly ReadRequest[], maxBytes: number): Promise<Slice[]> {
    const tenure = this.#tenure as Tenure
    const bytesEach = Math.ceil(maxBytes / requests.length)
    const found = await inStore(this.#parts.context, async (db) => {
      const rows = await readRows(db, tenure, requests, bytesEach)
      const holed = requests.find((request, index) => !isWhole(rows[index] as Row[], request))
      if (!holed) return rows
      // A successor's trim is no loss.
      await fence(db, tenure)
      const { topic, partition, offset } = holed.position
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
    return changes.until(() => this.isOver || !!inputFailure() || this.#hasInput(positions), POLL_MS)
  }

  /** Deletes, in the background, what the store's offsets have passed. */
  trim(partitions: readonly Partition[]): void {
    const isWaiting = this.#untrimmed.size > 0
    for (const partition of partitions) this.#untrimmed.set(keyOf(partition), partition)
    if (isWaiting || partitions.length === 0) return
    const trimming = this.#write((db, tenure) => {
      const untrimmed = [...this.#untrimmed.values()]
      this.#untrimmed.clear()
      return trimRows(db, tenure, untrimmed)
    })
    trimming.then(
      (bytes) => {
        this.#bytes -= bytes
        this.#parts.changes.notify()
      },
      // `ends` reports it.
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

  async #write<Result>(work: (db: PostgresTransaction, tenure: Tenure) => Promise<Result>): Promise<Result> {
    if (this.#failure) throw this.#failure
    const tenure = this.#tenure as Tenure
    this.#writesBegun++
    try {
      return await inTurn(this.#parts.context, tenure, (db) => work(db, tenure))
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
