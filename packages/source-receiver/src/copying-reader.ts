import { randomUUID } from 'node:crypto'
import type { OncewardError } from '@onceward/core'
import type {
  Partition,
  Position,
  ReadRequest,
  Slice,
  SourceContext,
  SourceHistory,
  SourceReader,
} from '@onceward/core/connector'
import { locate } from '@onceward/core/internal'
import { MiB } from './log/options.ts'
import { FINISH_MS, WriteAheadLog } from './log/write-ahead-log.ts'
import { earlier, overlap } from './rows/offsets.ts'
import type { Row } from './rows/row-format.ts'
import { RowPacker } from './rows/row-packer.ts'
import { ChangeSignal } from './shared/change-signal.ts'

const COPY = { bytes: 4 * MiB, records: 50_000 }

/**
 * Copies a replayable input, such as Kafka, into the write-ahead log, and serves batches from there. Records
 * keep the input's own partitions and offsets, and the input's fingerprint is stored as the log's checkpoint.
 * Nothing is kept between attempts: what was not logged is read from the input again.
 */
export class CopyingReader implements SourceReader {
  readonly #input: SourceReader
  readonly #logKey: { readonly pipeline: string; readonly source: string }
  readonly #changes = new ChangeSignal()
  readonly #log: WriteAheadLog
  /**
   * The input's partitions as the background copy last saw them. The engine is given these, so it need not
   * wait for the input.
   */
  #discovered: readonly Partition[] | undefined
  #failure: OncewardError | undefined
  #draining = false
  #finishing = false

  constructor(input: SourceReader, context: SourceContext, settings: { name: string; maxLogBytes: number }) {
    this.#input = input
    this.#logKey = { pipeline: context.pipeline, source: settings.name }
    const inputFailure = () => this.#failure
    this.#log = new WriteAheadLog({
      context,
      changes: this.#changes,
      maxBytes: settings.maxLogBytes,
      inputFailure,
    })
  }

  async partitions(stored: readonly Position[]): Promise<readonly Partition[]> {
    return this.#discovered ?? this.#input.partitions(stored)
  }

  startPositions(partitions: readonly Partition[], history: SourceHistory): Promise<readonly Position[]> {
    return this.#input.startPositions(partitions, history)
  }

  async claimed(claim: Parameters<Required<SourceReader>['claimed']>[0]): Promise<void> {
    const { epoch, positions, draining } = claim
    if (positions.length === 0) return
    await this.#log.claim({ ...this.#logKey, epoch, owner: randomUUID() }, positions, true)
    await this.#input.claimed?.({ ...claim, positions: this.#logged(positions) })
    this.#draining = draining
    if (draining) return
    this.#discovered = positions
    this.#keepCopying(positions).catch((error: unknown) => {
      this.#failure = locate(error)
      this.#changes.notify()
    })
  }

  /**
   * A drain reads up to the input's end, and not the log's. It copies each range when it is asked to read it.
   */
  async ends(positions: readonly Position[]): Promise<readonly bigint[]> {
    const logged = await this.#log.ends(positions)
    return this.#draining ? this.#input.ends(this.#logged(positions)) : logged
  }

  async read(requests: readonly ReadRequest[], maxBytes: number): Promise<readonly Slice[]> {
    const unlogged = requests
      .filter(({ position }) => position.offset === this.#log.head(position).offset)
      .map((request) => ({ ...request, position: this.#loggedUpTo(request.position) }))
    if (this.#draining && unlogged.length > 0) await this.#copy(unlogged, maxBytes)
    const inLog = requests.map((request) => ({
      ...request,
      until: earlier(request.until, this.#log.head(request.position).offset),
    }))
    return this.#log.read(inLog, maxBytes)
  }

  waitForInput(positions: readonly Position[]): Promise<void> {
    return this.#log.waitForInput(positions)
  }

  committed(positions: readonly Position[]): void {
    this.#log.trim(positions)
    this.#input.committed?.(positions)
  }

  finish(): Promise<void> {
    this.#finishing = true
    return this.#changes.until(() => this.#log.isIdle, FINISH_MS)
  }

  close(): Promise<void> {
    this.#log.close()
    return this.#input.close()
  }

  async #keepCopying(partitions: readonly Partition[]): Promise<void> {
    const log = this.#log
    for (let round = 0; ; round++) {
      await this.#changes.until(() => log.isClosed || log.room > 0)
      if (log.isClosed || this.#finishing) return
      const positions = this.#logged(partitions)
      this.#discovered = await this.#input.partitions(positions)
      const ends = await this.#input.ends(positions)
      const behind = positions
        .map((position, index) => ({ position, until: ends[index] as bigint }))
        .filter(({ position, until }) => position.offset < until)
      if (behind.length === 0) {
        await this.#input.waitForInput(positions)
        continue
      }
      // The byte limit may be reached before the last partition, so the partitions take turns at being first.
      behind.push(...behind.splice(0, round % behind.length))
      const maxRecords = Math.ceil(COPY.records / behind.length)
      const requests = behind.map((range) => ({ ...range, maxRecords }))
      await this.#copy(requests, Math.min(COPY.bytes, log.room))
    }
  }

  async #copy(requests: readonly ReadRequest[], maxBytes: number): Promise<void> {
    const slices = await this.#input.read(requests, maxBytes)
    const appends = requests.flatMap(({ position: { topic, partition, offset: from } }, index) => {
      const slice = slices[index] as Slice
      const { offset, fingerprint: checkpoint } = slice.next
      const head = { topic, partition, offset, checkpoint, writeId: null }
      return offset > from ? { from, head, rows: rowsOf(slice, from) } : []
    })
    await this.#log.append(appends)
  }

  #logged(partitions: readonly Partition[]): Position[] {
    return partitions.map((partition) => this.#loggedUpTo(partition))
  }

  #loggedUpTo({ topic, partition }: Partition): Position {
    const { offset, checkpoint } = this.#log.head({ topic, partition })
    return { topic, partition, offset, fingerprint: checkpoint }
  }
}

function rowsOf(slice: Slice, from: bigint): Row[] {
  const packer = new RowPacker(from)
  for (const record = slice.cursor(); record.next(); ) {
    const field = (start: number, end: number) => (start < 0 ? null : record.bytes.subarray(start, end))
    const [key, value] = [field(record.keyStart, record.keyEnd), field(record.valueStart, record.valueEnd)]
    packer.add({ timestamp: record.timestamp(), key, value, headers: record.headers() }, record.offset())
  }
  return packer.finish(slice.next.offset).map((row) => ({ ...row, lost: overlap(slice.lost, row) }))
}
