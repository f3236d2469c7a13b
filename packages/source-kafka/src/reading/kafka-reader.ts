import type {
  Partition,
  Position,
  ReadRequest,
  Slice,
  SourceContext,
  SourceHistory,
  SourceReader,
} from '@onceward/core/connector'
import { Client } from '../client/client.ts'
import { OFFSET_OUT_OF_RANGE, replyError } from '../client/failures.ts'
import type { Address, Settings } from '../options.ts'
import { fetchRequest } from '../protocol/fetch.ts'
import { parseFingerprint, rewritten } from './fingerprint.ts'
import { OffsetMirror } from './offset-mirror.ts'
import { RangeReader } from './range-reader.ts'
import { startPositions } from './start-positions.ts'
import { CONFIRMATION_PAUSE_MS, CONFIRMATIONS, Topology } from './topology.ts'

const POLL_MS = 1000

export class KafkaReader implements SourceReader {
  readonly #settings: Settings
  readonly #client: Client
  readonly #topology: Topology
  readonly #ranges: RangeReader
  readonly #mirror: OffsetMirror | undefined
  readonly #polls = new Map<string, Promise<void>>()
  #discovered: { readonly partitions: Partition[]; readonly at: number } | undefined

  constructor(settings: Settings, { pipeline, logger }: SourceContext) {
    const { connection, subscription, mirrorGroup = `onceward.${pipeline}` } = settings
    this.#settings = settings
    this.#client = new Client(connection)
    this.#topology = new Topology(this.#client, subscription, logger)
    this.#ranges = new RangeReader(this.#client, this.#topology, settings)
    this.#mirror = mirrorGroup ? new OffsetMirror(connection, mirrorGroup, logger) : undefined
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
    for (let round = 1; ; round++) {
      const stable = await this.#topology.offsets(positions, 'stable')
      const ahead = positions.filter(({ offset }, index) => offset > (stable[index] as bigint))
      if (ahead.length === 0) return stable

      const written = await this.#topology.offsets(ahead, 'written')
      const shrunk = ahead.findIndex(({ offset }, index) => offset > (written[index] as bigint))
      // Twice in a row, this is a start offset that was given inside an open transaction.
      if (shrunk < 0 && round > 1) return stable
      if (shrunk < 0) continue
      if (round >= CONFIRMATIONS)
        throw rewritten(`it now ends at ${written[shrunk]}`, ahead[shrunk] as Position)
      await this.#client.pause(CONFIRMATION_PAUSE_MS)
      await this.#topology.discover(positions)
    }
  }

  async read(requests: readonly ReadRequest[], maxBytes: number): Promise<readonly Slice[]> {
    const slices = await this.#ranges.read(requests, maxBytes)
    // With no record to compare, only the topic id can show that the topic was replaced meanwhile.
    const positions = requests.map(({ position }) => position)
    if (positions.some(({ fingerprint }) => !parseFingerprint(fingerprint).record)) {
      await this.#topology.discover(positions)
    }
    return slices
  }

  async waitForInput(positions: readonly Position[]): Promise<void> {
    const leaders = [...this.#topology.byLeader(positions, (position) => position)]
    await (leaders.length > 0
      ? Promise.race(leaders.map((led) => this.#poll(...led)))
      : this.#client.pause(POLL_MS))
  }

  committed(positions: readonly Position[]): void {
    this.#mirror?.offer(positions)
  }

  async close(): Promise<void> {
    this.#client.close()
    await this.#mirror?.close()
  }

  /** A fetch that the broker holds until there is input. One that is still out is shared. */
  #poll(leader: Address, positions: readonly Position[]): Promise<void> {
    const key = `${leader.host}:${leader.port}`
    const poll =
      this.#polls.get(key) ?? this.#longFetch(leader, positions).finally(() => this.#polls.delete(key))
    this.#polls.set(key, poll)
    return poll
  }

  async #longFetch(leader: Address, positions: readonly Position[]): Promise<void> {
    const targets = positions.map((position) => ({ ...position, maxBytes: 1 }))
    const replies = await this.#client.send(
      leader,
      fetchRequest(targets, { maxBytes: 1, maxWaitMs: POLL_MS }),
    )
    const failed = replies.find(({ errorCode }) => errorCode !== 0)
    // The next plan and read find out why an offset is out of range.
    if (failed?.errorCode === OFFSET_OUT_OF_RANGE) await this.#client.pause(CONFIRMATION_PAUSE_MS)
    else if (failed) throw replyError(failed.errorCode, failed)
  }
}
