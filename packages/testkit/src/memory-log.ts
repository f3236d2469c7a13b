import type {
  Clock,
  Position,
  RawHeader,
  RawRecord,
  ReadRequest,
  RecordCursor,
  Slice,
  SourceReader,
} from '@onceward/core/connector'

type Bytes = string | Uint8Array | null

/** A record as a producer would send it. Text is sent as UTF-8. */
export interface TestRecord {
  readonly partition?: number
  readonly key?: Bytes
  readonly value: Bytes
  /** Milliseconds since 1970. By default, the clock's time. */
  readonly timestamp?: number
  readonly headers?: readonly { readonly name: string; readonly value: Bytes }[]
}

interface Stored extends Pick<RawRecord, 'bytes' | 'keyStart' | 'keyEnd' | 'valueStart' | 'valueEnd'> {
  readonly offset: bigint
  readonly timestamp: number
  readonly headers: readonly RawHeader[]
}

interface PartitionLog {
  readonly records: Stored[]
  end: bigint
}

const POLL_MS = 1000

const toBuffer = (bytes: Bytes): Buffer | null => (bytes === null ? null : Buffer.from(bytes as string))

/** A partitioned log in memory, which any source's decoders can read. */
export class MemoryLog {
  readonly topic: string
  readonly #clock: Clock
  readonly #partitions: PartitionLog[] = []
  readonly #waiting = new Set<() => void>()

  constructor(topic: string, partitions: number, clock: Clock) {
    this.topic = topic
    this.#clock = clock
    while (this.#partitions.length < partitions) this.addPartition()
  }

  get partitions(): number {
    return this.#partitions.length
  }

  addPartition(): void {
    this.#partitions.push({ records: [], end: 0n })
  }

  /** Returns the record's offset. */
  append({
    partition = 0,
    key = null,
    value,
    timestamp = this.#clock.now(),
    headers = [],
  }: TestRecord): bigint {
    const log = this.#logOf(partition)
    const [keyBytes, valueBytes] = [toBuffer(key), toBuffer(value)]
    const bytes = Buffer.concat([keyBytes ?? [], valueBytes ?? []].flat())
    const split = keyBytes?.length ?? 0
    log.records.push({
      bytes,
      keyStart: keyBytes ? 0 : -1,
      keyEnd: keyBytes ? split : -1,
      valueStart: valueBytes ? split : -1,
      valueEnd: valueBytes ? bytes.length : -1,
      offset: log.end,
      timestamp,
      headers: headers.map((header) => ({ name: Buffer.from(header.name), value: toBuffer(header.value) })),
    })
    this.skip(partition, 1)
    return log.end - 1n
  }

  /** Uses up offsets with no record, as compaction and transaction markers do. */
  skip(partition: number, offsets: number): void {
    this.#logOf(partition).end += BigInt(offsets)
    for (const wake of this.#waiting) wake()
  }

  reader(): SourceReader {
    return {
      partitions: async () => this.#partitions.map((_, partition) => ({ topic: this.topic, partition })),
      startPositions: async (partitions) =>
        partitions.map((each) => ({ ...each, offset: 0n, fingerprint: null })),
      ends: async (positions) => positions.map(({ partition }) => this.#logOf(partition).end),
      read: async (requests, maxBytes) => {
        const budget = { bytes: maxBytes }
        return requests.map((request) => this.#slice(request, budget))
      },
      waitForInput: (positions) => this.#waitPast(positions),
      close: async () => {},
    }
  }

  #logOf(partition: number): PartitionLog {
    const log = this.#partitions[partition]
    if (!log) throw new RangeError(`The topic ${this.topic} has no partition ${partition}`)
    return log
  }

  #slice({ position, until, maxRecords }: ReadRequest, budget: { bytes: number }): Slice {
    const ahead = this.#logOf(position.partition).records.filter(
      ({ offset }) => offset >= position.offset && offset < until,
    )
    const taken: Stored[] = []
    const before = budget.bytes
    for (const record of ahead) {
      if (taken.length === maxRecords || budget.bytes <= 0) break
      taken.push(record)
      budget.bytes -= record.bytes.length
    }
    const next = { ...position, offset: ahead[taken.length]?.offset ?? until }
    return {
      next,
      records: taken.length,
      bytes: before - budget.bytes,
      cursor: () => cursorOver(taken),
      positionAfter: (record) => ({ ...position, offset: record.offset() + 1n }),
    }
  }

  #waitPast(positions: readonly Position[]): Promise<void> {
    if (positions.some(({ partition, offset }) => this.#logOf(partition).end > offset))
      return Promise.resolve()
    return new Promise((resolve) => {
      const wake = (): void => {
        cancel()
        this.#waiting.delete(wake)
        resolve()
      }
      const cancel = this.#clock.after(POLL_MS, wake)
      this.#waiting.add(wake)
    })
  }
}

function cursorOver(records: readonly Stored[]): RecordCursor {
  let index = -1
  const current = (): Stored => records[index] as Stored
  const cursor = {
    bytes: Buffer.alloc(0) as Buffer,
    keyStart: -1,
    keyEnd: -1,
    valueStart: -1,
    valueEnd: -1,
    offset: () => current().offset,
    timestamp: () => current().timestamp,
    headers: () => current().headers,
    next(): boolean {
      if (++index >= records.length) return false
      const { bytes, keyStart, keyEnd, valueStart, valueEnd } = current()
      Object.assign(cursor, { bytes, keyStart, keyEnd, valueStart, valueEnd })
      return true
    },
  }
  return cursor
}
