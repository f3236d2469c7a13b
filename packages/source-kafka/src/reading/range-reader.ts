// Reads a range of offsets from each of several partitions, within one limit on bytes.
//
// A fetch asks for bytes and not for offsets, so the size of each fetch is estimated from the partition's
// previous one. Leaders are read in parallel, with one fetch at a time to each, until the `SliceBuilder` of
// every partition is done.
//
// The reply for a partition leads to one of these cases:
// - Records: the builder takes them. If several fetches in a row make no progress, the read fails with a
//   transient error.
// - Corrupt bytes: the same offset is fetched again, and the third corrupt reply from one leader stops the
//   pipeline.
// - Offset out of range: if retention has deleted unread records, `onDataLoss` says whether to stop or to skip
//   them.
// - Any other error: the read fails.
//
// Invariant: only size estimates are kept from one read to the next, and never records. Memory therefore does
// not grow with the number of partitions, and every read sees the log as it is now.
import { OncewardError } from '@onceward/core'
import type { ReadRequest, Slice } from '@onceward/core/connector'
import { locate, partitionKey } from '@onceward/core/internal'
import type { Address, Client } from '@onceward/kafka-client/internal'
import {
  Arena,
  CODE,
  CONFIRMATION_PAUSE_MS,
  CONFIRMATIONS,
  corruptBatch,
  type FetchedPartition,
  type FetchTarget,
  fetchRequest,
  freeBuffers,
  sourceReplyError,
  sourceUnavailable,
} from '@onceward/kafka-client/internal'
import type { ReaderSettings } from '../options/options.ts'
import { SliceBuilder } from './slice-builder.ts'
import type { Topology } from './topology.ts'

/** How large a partition's records and batches were last time, to size its next fetch. */
interface Density {
  readonly bytesPerOffset: number
  readonly batchBytes: number
}

const FIRST_GUESS: Density = { bytesPerOffset: 200, batchBytes: 16 * 1024 }
const CORRUPT_FETCHES = 3
/**
 * How long a broker may wait for data. The records exist, so it normally answers at once. But before Kafka 3.8,
 * this is also the time limit for a read from tiered storage.
 */
const HOLD_MS = 5000

export class RangeReader {
  readonly #client: Client
  readonly #topology: Topology
  readonly #settings: ReaderSettings
  readonly #densities = new Map<string, Density>()

  constructor(client: Client, topology: Topology, settings: ReaderSettings) {
    this.#client = client
    this.#topology = topology
    this.#settings = settings
  }

  async read(requests: readonly ReadRequest[], maxBytes: number): Promise<Slice[]> {
    const { maxDecompressedBytes } = this.#settings
    const shared = { bytes: maxBytes }
    const arena = new Arena()
    const records = requests.reduce((sum, request) => sum + request.maxRecords, 0)
    const builders = requests.map((request) => {
      const limits = {
        shared,
        arena,
        maxDecompressedBytes,
        maxBytes: Math.ceil((maxBytes * request.maxRecords) / records),
      }
      return new SliceBuilder(request, this.#topology.topicId(request.position.topic), limits)
    })
    const leaders = [...this.#topology.byLeader(builders, ({ request }) => request.position)]
    await Promise.all(leaders.map(([leader, led]) => this.#fill(leader, led)))
    return builders.map((builder) => builder.build())
  }

  async #fill(leader: Address, builders: readonly SliceBuilder[]): Promise<void> {
    const corruptions = { count: 0 }
    let stalls = 0
    for (let open = builders; open.length > 0; open = open.filter((builder) => !builder.done)) {
      const targets = open.map((builder) => this.#targetOf(builder))
      const request = fetchRequest(targets, { maxBytes: this.#settings.maxFetchBytes, holdMs: HOLD_MS })
      const { throttleMs, partitions } = await this.#client.send(leader, request)
      if (throttleMs > 0 && partitions.length === 0) {
        await this.#client.pause(throttleMs)
        continue
      }
      const replies = new Map(partitions.map((reply) => [partitionKey(reply), reply]))
      let advanced = false
      for (const builder of open) {
        const { topic, partition } = builder.request.position
        const reply = replies.get(partitionKey({ topic, partition }))
        const before = builder.fetchOffset
        if (reply && !builder.done) await this.#handleReply(builder, reply, corruptions)
        advanced ||= builder.done || builder.fetchOffset !== before
      }
      const fetched = partitions.map(({ records }) => records).find(({ length }) => length > 0)
      if (fetched && !open.some((builder) => builder.uses(fetched.buffer))) freeBuffers([fetched])
      stalls = advanced ? 0 : stalls + 1
      if (stalls > CONFIRMATIONS)
        throw sourceUnavailable('Kafka returns no records below its own end offset', targets[0])
      if (stalls > 1) await this.#client.pause(CONFIRMATION_PAUSE_MS)
    }
  }

  #targetOf(builder: SliceBuilder): FetchTarget {
    const { topic, partition } = builder.request.position
    const { bytesPerOffset, batchBytes } =
      this.#densities.get(partitionKey({ topic, partition })) ?? FIRST_GUESS
    // Two record batches are added: the first one may start before the offset, and a last one that is cut off
    // is useless.
    const guess =
      Math.min(1.02 * bytesPerOffset * builder.recordsWanted, builder.bytesWanted) + 2 * batchBytes
    const maxBytes = Math.min(Math.ceil(guess), this.#settings.maxFetchBytes)
    return { topic, partition, offset: builder.fetchOffset, maxBytes }
  }

  async #handleReply(
    builder: SliceBuilder,
    reply: FetchedPartition,
    corruptions: { count: number },
  ): Promise<void> {
    const { topic, partition, errorCode } = reply
    try {
      if (errorCode === CODE.offsetOutOfRange) return await this.#outOfRange(builder)
      if (errorCode === CODE.corruptMessage)
        throw corruptBatch('the broker cannot read it', builder.fetchOffset)
      if (errorCode !== CODE.none) throw sourceReplyError(errorCode)
      await builder.addFetch(reply)
    } catch (thrown) {
      const error = locate(thrown, { topic, partition })
      // The damage may have happened on the way, so the same offset is fetched again first.
      if (error.code !== 'INPUT_CORRUPT' || ++corruptions.count >= CORRUPT_FETCHES) throw error
    }
    const offsets = Number(builder.position - builder.request.position.offset)
    if (offsets > 0 && builder.logBytes > 0) {
      const density = { bytesPerOffset: builder.logBytes / offsets, batchBytes: builder.lastBatchSize }
      this.#densities.set(partitionKey({ topic, partition }), density)
    }
  }

  async #outOfRange(builder: SliceBuilder): Promise<void> {
    const [earliest = 0n] = await this.#topology.offsets([builder.request.position], 'earliest')
    // The next attempt looks at the end offset, and stops if the log really has shrunk.
    if (earliest <= builder.fetchOffset)
      throw sourceUnavailable(`Offset ${builder.fetchOffset} lies past the end of the log`)
    if (earliest > builder.position && this.#settings.onDataLoss === 'stop') {
      const reason = `Kafka deleted the offsets [${builder.position}, ${earliest}) before they were read`
      throw new OncewardError('INPUT_LOST', reason, {
        remedy:
          "To go on without them, run `onceward offsets set <file> --to earliest --only-faulty`, or set onDataLoss: 'skip'. Either records the gap. Then lengthen the retention.",
      })
    }
    builder.skipTo(earliest)
  }
}
