import { OncewardError } from '@onceward/core'
import { pushTo } from '@onceward/core/internal'
import { askMetadata } from '../client/ask-metadata.ts'
import { askUntilConfirmed } from '../client/ask-until-confirmed.ts'
import { Backoff } from '../client/backoff.ts'
import type { Client } from '../client/client.ts'
import { requestError } from '../client/request-error.ts'
import type { Address } from '../connection.ts'
import { createTopicRequest, describeConfigsRequest, type NewTopic } from '../protocol/admin.ts'
import { CODE } from '../protocol/error-codes.ts'
import { listOffsetsRequest } from '../protocol/list-offsets.ts'
import type { Metadata } from '../protocol/metadata.ts'

/** A topic that is written to: whether it exists, how it is set up, and which broker leads each partition. */
export class OutputTopic {
  readonly name: string
  readonly #client: Client
  #brokers: Metadata['brokers'] = new Map()
  #controller = -1
  #leaders: ReadonlyMap<number, number> = new Map()

  constructor(client: Client, name: string) {
    this.#client = client
    this.name = name
  }

  /** The number of partitions at the last `refresh()`, or 0 if the topic did not exist. */
  get partitions(): number {
    return this.#leaders.size
  }

  /** Fetches the topic's partitions and their leaders. */
  async refresh(): Promise<void> {
    const { brokers, controller, topics } = await askMetadata(this.#client, [this.name])
    const { errorCode = CODE.unknownTopic, leaders = new Map() } = topics.get(this.name) ?? {}
    if (errorCode !== CODE.none && errorCode !== CODE.unknownTopic) {
      throw requestError(this.#client, 'Metadata', { errorCode }, { topic: this.name })
    }
    this.#brokers = brokers
    this.#controller = controller
    this.#leaders = leaders
  }

  /** Whether the topic has at least `count` partitions. It asks the cluster only if fewer are known. */
  async hasPartitions(count: number): Promise<boolean> {
    const hasEnough = (): boolean => this.partitions >= count
    if (!hasEnough()) await askUntilConfirmed(this.#client, () => this.refresh(), hasEnough)
    return hasEnough()
  }

  /** A topic that exists is left as it is. */
  async createIfMissing(settings: NewTopic): Promise<void> {
    await this.refresh()
    if (this.partitions > 0) return
    const controller = this.#brokers.get(this.#controller) ?? (await this.#client.anyBroker())
    const reply = await this.#client.send(controller, createTopicRequest(this.name, settings))
    if (reply.errorCode !== CODE.none && reply.errorCode !== CODE.topicExists) {
      throw requestError(this.#client, 'CreateTopics', reply, { topic: this.name })
    }
    for (const backoff = new Backoff(this.#client); !(await this.#isServed()); ) {
      if (!(await backoff.wait())) {
        throw new OncewardError(this.#client.unavailableCode, 'Kafka does not serve the new topic yet', {
          topic: this.name,
        })
      }
    }
  }

  async configs(keys: readonly string[]): Promise<ReadonlyMap<string, string>> {
    const request = describeConfigsRequest('topic', this.name, keys)
    const reply = await this.#client.send(await this.#client.anyBroker(), request)
    if (reply.errorCode !== CODE.none)
      throw requestError(this.#client, request.apiName, reply, { topic: this.name })
    return reply.values
  }

  /** Groups items by their partition's leader. Those whose partition has none are under `undefined`. */
  byLeader<T extends { readonly partition: number }>(items: readonly T[]): Map<Address | undefined, T[]> {
    const groups = new Map<Address | undefined, T[]>()
    for (const item of items) pushTo(groups, this.#brokers.get(this.#leaders.get(item.partition) ?? -1), item)
    return groups
  }

  /**
   * Whether every leader answers for its partitions. A broker lists a new partition a moment before it serves
   * it.
   */
  async #isServed(): Promise<boolean> {
    await this.refresh()
    const partitions = [...this.#leaders.keys()].map((partition) => ({ topic: this.name, partition }))
    for (const [leader, led] of this.byLeader(partitions)) {
      const replies = leader && (await this.#client.send(leader, listOffsetsRequest(led, 'earliest')))
      if (!replies?.every(({ errorCode }) => errorCode === CODE.none)) return false
    }
    return partitions.length > 0
  }
}
