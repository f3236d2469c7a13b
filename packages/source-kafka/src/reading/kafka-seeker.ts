import type { Logger } from '@onceward/core'
import type { Extent, Position, Seeker } from '@onceward/core/connector'
import { partitionKey } from '@onceward/core/internal'
import type { Connection } from '@onceward/kafka-client/internal'
import {
  askUntilConfirmed,
  Client,
  Coordinator,
  fetchOffsetsRequest,
  formatFingerprint,
  listGroupsRequest,
  parseFingerprint,
} from '@onceward/kafka-client/internal'
import type { Subscription } from '../options/subscription.ts'
import { Topology } from './topology.ts'

const WITHOUT_MEMBERS = ['Empty', 'Dead']

/** Looks up offsets for the commands that show or move the positions of a pipeline. */
export class KafkaSeeker implements Seeker {
  readonly #client: Client
  readonly #topology: Topology

  constructor(connection: Connection, subscription: Subscription, logger: Logger) {
    this.#client = new Client(connection)
    this.#topology = new Topology(this.#client, subscription, logger)
  }

  /**
   * The first and the end offset of each partition. If a stored offset lies outside them, Kafka is asked again,
   * because a single reply can be wrong, and a command would move the offset because of it.
   */
  async extents(stored: readonly Position[]): Promise<Extent[]> {
    const offsets = new Map(
      stored.map(({ topic, partition, offset }) => [partitionKey({ topic, partition }), offset]),
    )
    const isPlausible = (extent: Extent): boolean => {
      const offset = offsets.get(partitionKey(extent)) ?? extent.end
      return extent.earliest <= offset && offset <= extent.end
    }
    const plausible = new Map<string, Extent>()
    const ask = async (): Promise<Extent[]> => {
      const found = await this.#askExtents()
      for (const extent of found.filter(isPlausible)) plausible.set(partitionKey(extent), extent)
      return found.map((extent) => plausible.get(partitionKey(extent)) ?? extent)
    }
    return askUntilConfirmed(this.#client, ask, (extents) => extents.every(isPlausible))
  }

  async #askExtents(): Promise<Extent[]> {
    const topology = this.#topology
    const partitions = await topology.discover([])
    const earliest = await topology.offsets(partitions, 'earliest')
    const ends = await topology.offsets(partitions, 'stable')
    return partitions.map((partition, index) => ({
      ...partition,
      earliest: earliest[index] as bigint,
      end: ends[index] as bigint,
      fingerprint: formatFingerprint({ topicId: topology.topicId(partition.topic), record: undefined }),
    }))
  }

  isReplaced({ topic, fingerprint }: Position): boolean {
    const [before, now] = [parseFingerprint(fingerprint).topicId, this.#topology.topicId(topic)]
    return before !== '' && now !== '' && before !== now
  }

  async offsetsAt(extents: readonly Extent[], time: Date): Promise<bigint[]> {
    const found = await this.#topology.offsets(extents, time)
    return extents.map(({ end }, index) => {
      const offset = found[index] as bigint
      return offset < 0n || offset > end ? end : offset
    })
  }

  async group(name: string): ReturnType<Seeker['group']> {
    const coordinator = new Coordinator(this.#client, 'group', name)
    // The state is read before the offsets. If the group has no members by then, their last commits are in the
    // offsets.
    const { states } = await coordinator.send(listGroupsRequest())
    const { offsets } = await coordinator.send(fetchOffsetsRequest(name, 'stable'))
    return { offsets, hasMembers: !WITHOUT_MEMBERS.includes(states.get(name) ?? 'Dead') }
  }

  close(): void {
    this.#client.close()
  }
}
