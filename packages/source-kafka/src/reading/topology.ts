import { OncewardError } from '@onceward/core'
import type { Partition, Position, SourceContext } from '@onceward/core/connector'
import { partitionKey, pushTo } from '@onceward/core/internal'
import type { Address, ApiRequest, Client, Metadata, TopicMetadata } from '@onceward/kafka-client/internal'
import {
  askMetadata,
  askUntilConfirmed,
  CODE,
  listOffsetsRequest,
  logRewritten,
  type OffsetQuery,
  parseFingerprint,
  sourceReplyError,
  sourceUnavailable,
} from '@onceward/kafka-client/internal'
import { type Subscription, subscribesTo, subscribesToTopic, topicNamesOf } from '../options/subscription.ts'

export const CREATE_INPUT =
  'Check the spelling and the brokers, or create it. Onceward never creates an input topic.'

/** Which partitions the subscription has, and which broker leads each. */
export class Topology {
  readonly #client: Client
  readonly #subscription: Subscription
  readonly #logger: SourceContext['logger']
  readonly #vanishedTopics = new Set<string>()
  #metadata: Metadata = { brokers: new Map(), controller: -1, topics: new Map() }

  constructor(client: Client, subscription: Subscription, logger: SourceContext['logger']) {
    this.#client = client
    this.#subscription = subscription
    this.#logger = logger
  }

  /**
   * Returns the subscribed partitions, sorted. It throws if the metadata contradicts the subscription or the
   * stored positions, as when a topic is missing or was recreated.
   */
  async discover(stored: readonly Position[]): Promise<Partition[]> {
    const known = stored.filter((position) => subscribesTo(this.#subscription, position))
    const names = topicNamesOf(this.#subscription)
    const ask = async () => {
      this.#metadata = await askMetadata(this.#client, names)
      return { error: this.#findError(known), vanished: this.#newlyVanished(known) }
    }
    const { error, vanished } = await askUntilConfirmed(
      this.#client,
      ask,
      (found) => !found.error && found.vanished.size === 0,
    )
    if (error) throw error
    for (const topic of vanished) this.#acceptVanished(topic)
    return this.#partitions()
  }

  topicId(topic: string): string {
    return this.#metadata.topics.get(topic)?.id ?? ''
  }

  byLeader<T>(items: readonly T[], partitionOf: (item: T) => Partition): Map<Address, T[]> {
    const groups = new Map<Address, T[]>()
    for (const item of items) {
      const { topic, partition } = partitionOf(item)
      const leader = this.#metadata.brokers.get(
        this.#metadata.topics.get(topic)?.leaders.get(partition) ?? -1,
      )
      if (!leader) throw sourceUnavailable('A partition has no leader', { topic, partition })
      pushTo(groups, leader, item)
    }
    return groups
  }

  /** One offset per partition, in the same order. */
  async offsets(partitions: readonly Partition[], query: OffsetQuery): Promise<bigint[]> {
    const replies = await this.#askLeaders(partitions, (led) => listOffsetsRequest(led, query))
    const byKey = new Map(replies.map((reply) => [partitionKey(reply), reply]))
    return partitions.map(({ topic, partition }) => {
      const reply = byKey.get(partitionKey({ topic, partition }))
      if (!reply) throw sourceUnavailable('Kafka left a partition out of its reply', { topic, partition })
      if (reply.errorCode !== CODE.none) throw sourceReplyError(reply.errorCode, reply)
      return reply.offset
    })
  }

  async #askLeaders<Reply>(
    partitions: readonly Partition[],
    request: (led: Partition[]) => ApiRequest<Reply[]>,
  ): Promise<Reply[]> {
    const leaders = [...this.byLeader(partitions, (partition) => partition)]
    return (await Promise.all(leaders.map(([leader, led]) => this.#client.send(leader, request(led))))).flat()
  }

  #topics(): TopicMetadata[] {
    return [...this.#metadata.topics.values()]
      .filter((topic) => subscribesToTopic(this.#subscription, topic))
      .sort((a, b) => (a.name < b.name ? -1 : 1))
  }

  #partitions(): Partition[] {
    return this.#topics()
      .flatMap(({ name, leaders }) =>
        [...leaders.keys()].sort((a, b) => a - b).map((partition) => ({ topic: name, partition })),
      )
      .filter((partition) => subscribesTo(this.#subscription, partition))
  }

  #findError(known: readonly Position[]): OncewardError | undefined {
    for (const [topic, chosen] of this.#subscription instanceof RegExp ? [] : this.#subscription) {
      const found = this.#metadata.topics.get(topic)
      if (!found) return sourceUnavailable('Kafka left a topic out of its reply', { topic })
      if (found.errorCode === CODE.unknownTopic) return notFound(topic)
      const missing = chosen?.find((partition) => !found.leaders.has(partition))
      if (found.errorCode === CODE.none && found.leaders.size > 0 && missing !== undefined)
        return notFound(topic, missing)
    }
    for (const { name: topic, errorCode, leaders } of this.#topics()) {
      if (errorCode !== CODE.none) return sourceReplyError(errorCode, { topic })
      if (leaders.size === 0) return sourceUnavailable('Kafka lists no partitions for a topic', { topic })
    }
    for (const position of known) {
      const found = this.#metadata.topics.get(position.topic)
      if (!found) continue
      const { topicId } = parseFingerprint(position.fingerprint)
      if (topicId && found.id && topicId !== found.id)
        return logRewritten(`its topic id was ${topicId} and is ${found.id}`, position)
      if (!found.leaders.has(position.partition))
        return sourceUnavailable('Kafka no longer lists a partition that has a stored offset', position)
    }
    return undefined
  }

  /**
   * Topics that have stored offsets and have just disappeared. Only a pattern allows that: for a named topic,
   * it is an error.
   */
  #newlyVanished(known: readonly Position[]): Set<string> {
    const topics = known.map(({ topic }) => topic)
    return new Set(
      topics.filter((topic) => !this.#metadata.topics.has(topic) && !this.#vanishedTopics.has(topic)),
    )
  }

  #acceptVanished(topic: string): void {
    this.#vanishedTopics.add(topic)
    this.#logger.warn({ topic }, `The topic ${topic} matched the pattern and is gone. Its offsets are kept.`)
  }
}

function notFound(topic: string, partition?: number): OncewardError {
  return new OncewardError(
    'INPUT_NOT_FOUND',
    `The ${partition === undefined ? 'topic' : 'partition'} does not exist`,
    {
      topic,
      partition,
      remedy: CREATE_INPUT,
    },
  )
}
