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
import type { BackgroundSender } from '@onceward/kafka-client/internal'
import { askUntilConfirmed, Client, logRewritten, parseFingerprint } from '@onceward/kafka-client/internal'
import type { ReaderSettings } from '../options/options.ts'
import { LongPoll } from './long-poll.ts'
import { offsetMirror } from './offset-mirror.ts'
import { RangeReader } from './range-reader.ts'
import { startPositions } from './start-positions.ts'
import { Topology } from './topology.ts'

/**
 * The reader that `kafka()` opens for each attempt. `Topology` finds the partitions, `RangeReader` reads them,
 * and `LongPoll` waits for more input.
 */
export class KafkaReader implements SourceReader {
  readonly #settings: ReaderSettings
  readonly #client: Client
  readonly #topology: Topology
  readonly #ranges: RangeReader
  readonly #mirror: BackgroundSender | undefined
  readonly #poll: LongPoll
  #discovered: { readonly partitions: Partition[]; readonly at: number } | undefined

  constructor(settings: ReaderSettings, { pipeline, logger }: SourceContext) {
    const { connection, subscription, mirrorGroup = `onceward.${pipeline}` } = settings
    this.#settings = settings
    this.#client = new Client(connection)
    this.#topology = new Topology(this.#client, subscription, logger)
    this.#ranges = new RangeReader(this.#client, this.#topology, settings)
    this.#poll = new LongPoll(this.#client, this.#topology)
    this.#mirror = mirrorGroup ? offsetMirror(connection, mirrorGroup, logger) : undefined
  }

  async partitions(stored: readonly Position[]): Promise<readonly Partition[]> {
    if (!this.#discovered || performance.now() - this.#discovered.at >= this.#settings.discoverEveryMs) {
      this.#discovered = { partitions: await this.#topology.discover(stored), at: performance.now() }
    }
    return this.#discovered.partitions
  }

  startPositions(partitions: readonly Partition[], history: SourceHistory): Promise<readonly Position[]> {
    return startPositions(this.#topology, this.#settings, partitions, history)
  }

  async ends(positions: readonly Position[]): Promise<readonly bigint[]> {
    const polled = this.#poll.takeEnds(positions)
    const unpolled = positions.filter((_, index) => polled[index] === undefined)
    const ask = async (isRepeat: boolean): Promise<bigint[] | OncewardError> => {
      if (isRepeat) await this.#topology.discover(positions)
      return this.#askEnds(unpolled)
    }
    const asked = await askUntilConfirmed(this.#client, ask, Array.isArray)
    if (!Array.isArray(asked)) throw asked
    let next = 0
    return polled.map((end) => end ?? (asked[next++] as bigint))
  }

  async read(requests: readonly ReadRequest[], maxBytes: number): Promise<readonly Slice[]> {
    const slices = await this.#ranges.read(requests, maxBytes)
    // If a position has no record in its fingerprint, only the topic id can show that the topic was replaced
    // during the read.
    const positions = requests.map(({ position }) => position)
    if (positions.some(({ fingerprint }) => !parseFingerprint(fingerprint).record)) {
      await this.#topology.discover(positions)
    }
    return slices
  }

  waitForInput(positions: readonly Position[]): Promise<void> {
    return this.#poll.wait(positions)
  }

  committed(positions: readonly Position[]): void {
    this.#mirror?.offer(positions)
  }

  async close(): Promise<void> {
    this.#client.close()
    await this.#mirror?.close()
  }

  /**
   * Asks for the end of each partition. If a log seems to end before its position, it returns the error instead
   * of throwing it, so that the caller can ask again.
   */
  async #askEnds(positions: readonly Position[]): Promise<bigint[] | OncewardError> {
    const stable = await this.#topology.offsets(positions, 'stable')
    const ahead = positions.filter(({ offset }, index) => offset > (stable[index] as bigint))
    if (ahead.length === 0) return stable

    const written = await this.#topology.offsets(ahead, 'written')
    const shrunk = ahead.findIndex(({ offset }, index) => offset > (written[index] as bigint))
    if (shrunk >= 0) return logRewritten(`it now ends at ${written[shrunk]}`, ahead[shrunk] as Position)
    // The log is long enough. So either the first reply was wrong, or `startAt` gave an offset inside an open
    // transaction.
    return this.#topology.offsets(positions, 'stable')
  }
}
