// Reads several partitions so that their records are processed in the order of their timestamps, whatever the size of a
// batch. A record may be taken only when every other partition with a backlog is known to have nothing earlier. So each
// partition is read a little ahead, a batch ends where the first of them runs out, and the rest waits for the next.

import type { RecordOrder } from '../../pass/input-batch.ts'
import type { Slice, SourceReader } from '../../ports/source.ts'
import type { Position } from '../../shared/offsets.ts'
import { pushTo } from '../../shared/push-to.ts'
import { mergeByTime, timestampsOf } from './merge-by-time.ts'
import { ReadAhead, SharedRead } from './read-ahead.ts'
import type { Precedence } from './read-order.ts'

/** A partition with a backlog. */
export interface OrderedPartition extends Pick<Precedence, 'tier' | 'rank' | 'isTable'> {
  readonly key: string
  readonly reader: SourceReader
  readonly position: Position
  readonly end: bigint
  /** How many records its rate limit allows now. */
  readonly allowance: number
}

export interface OrderedRead {
  /** One for each partition, missing where it has not moved. */
  readonly slices: readonly (Slice | undefined)[]
  /** Its parts are indexes of the partitions. */
  readonly order: RecordOrder
  /** The earliest record of all must wait for its partition's rate limit. */
  readonly isThrottled: boolean
}

interface Track {
  readonly ahead: ReadAhead
  /** How many even shares of a batch it is read ahead by. */
  shares: number
}

/** A read costs a whole record batch at least, so fewer records than this are not worth one. */
const SMALLEST_READ = 500
/** The reads that waiting records keep in memory may add up to this many batches. */
const KEPT_BATCHES = 2
/** A partition whose records had to be let go is likely to wait for long, so little of it is read again. */
const SHARES_AFTER_DROP = 1 / 8

export class OrderedReader {
  readonly #maxBytes: number
  readonly #tracks = new Map<string, Track>()
  #bytesPerRecord = 1

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes
  }

  /** Records have been read that no batch has taken. */
  get holdsRecords(): boolean {
    return [...this.#tracks.values()].some(({ ahead }) => ahead.reads.length > 0)
  }

  async read(partitions: readonly OrderedPartition[], maxRecords: number): Promise<OrderedRead> {
    const tracks = partitions.map((partition) => this.#trackOf(partition))
    this.#dropOldest(tracks)
    await this.#fill(partitions, tracks, maxRecords)
    const queues = partitions.map(({ tier, rank, end, allowance }, index) => {
      const { timestamps, next } = (tracks[index] as Track).ahead
      return { tier, rank, allowance, timestamps, isWhole: next.offset >= end }
    })
    const { counts, endedBy, ...order } = mergeByTime(queues, Math.min(maxRecords, this.#fitting))
    const slices = await Promise.all(
      partitions.map(({ reader }, index) => {
        const track = tracks[index] as Track
        const count = counts[index] as number
        if (index === endedBy) track.shares = Math.min(partitions.length, Math.max(1, 2 * track.shares))
        else if (count > 0) track.shares = Math.max(1, track.shares * 0.75)
        return track.ahead.take(count, reader, this.#maxBytes)
      }),
    )
    const isThrottled =
      endedBy !== undefined && (counts[endedBy] as number) >= (partitions[endedBy]?.allowance as number)
    return { slices, order, isThrottled }
  }

  /** How many records fit in the bytes of a batch. */
  get #fitting(): number {
    return Math.ceil(this.#maxBytes / this.#bytesPerRecord)
  }

  #trackOf({ key, position }: OrderedPartition): Track {
    const known = this.#tracks.get(key)
    // With nothing held, the partition may have been read by itself since.
    const track = known?.ahead.reads.length
      ? known
      : { ahead: new ReadAhead(position), shares: known?.shares ?? 1 }
    this.#tracks.set(key, track)
    return track
  }

  /** One record that waits keeps all the memory of its read alive. Past the limit, the oldest are let go, to be read again. */
  #dropOldest(tracks: readonly Track[]): void {
    const newestFirst = [...new Set(tracks.flatMap(({ ahead }) => ahead.reads))].sort(
      (a, b) => b.number - a.number,
    )
    let bytes = 0
    for (const read of newestFirst) {
      bytes += read.bytes
      if (bytes > KEPT_BATCHES * this.#maxBytes && read !== newestFirst[0]) {
        for (const track of tracks.filter(({ ahead }) => ahead.reads.includes(read))) {
          track.ahead.clear()
          track.shares = SHARES_AFTER_DROP
        }
      }
    }
  }

  /** Tops the partitions up, and goes on until each has a record at hand or is at its end. */
  async #fill(
    partitions: readonly OrderedPartition[],
    tracks: readonly Track[],
    maxRecords: number,
  ): Promise<void> {
    for (let isFirst = true; ; isFirst = false) {
      const even = Math.min(
        Math.max(SMALLEST_READ, maxRecords / partitions.length),
        this.#fitting / partitions.length,
      )
      const requests = new Map<
        SourceReader,
        { ahead: ReadAhead; isTable: boolean; until: bigint; maxRecords: number }[]
      >()
      let held = 0
      for (const [index, { reader, end, isTable }] of partitions.entries()) {
        const { ahead, shares } = tracks[index] as Track
        const [has, wants] = [ahead.timestamps.length, Math.ceil(even * shares)]
        held += has
        if (ahead.next.offset < end && (has === 0 || (isFirst && has < 0.75 * wants)))
          pushTo(requests, reader, { ahead, isTable, until: end, maxRecords: wants - has })
      }
      const room = Math.max(this.#maxBytes / 8, this.#maxBytes - held * this.#bytesPerRecord)
      const advanced = await Promise.all(
        [...requests].map(async ([reader, wanted]) => {
          const asked = wanted.map(({ ahead, until, maxRecords }) => ({
            position: ahead.next,
            until,
            maxRecords,
          }))
          const slices = await reader.read(asked, Math.ceil(room / requests.size))
          const read = new SharedRead(slices)
          for (const [index, each] of wanted.entries()) {
            const slice = slices[index] as Slice
            each.ahead.add(slice, timestampsOf(slice, each), read)
          }
          const records = slices.reduce((sum, slice) => sum + slice.records, 0)
          if (records > 0) this.#bytesPerRecord = Math.max(1, read.bytes / records)
          return wanted.some(({ ahead }, index) => ahead.next !== asked[index]?.position)
        }),
      )
      if (!advanced.includes(true)) return
    }
  }
}
