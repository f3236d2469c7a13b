import { OncewardError } from '@onceward/core'
import { type OutboxEntry, pushTo, type Relay } from '@onceward/core/connector'
import type { Client } from '../client/client.ts'
import { Coordinator } from '../client/coordinator.ts'
import {
  addGroupRequest,
  addPartitionsRequest,
  commitOffsetInTransactionRequest,
  endTransactionRequest,
  initProducerRequest,
  type Producer,
} from '../protocol/transactions.ts'
import { BatchSender, type Queue } from './batch-sender.ts'
import type { PackedBatch } from './message-list.ts'
import { openParcel, type Parcel } from './parcel.ts'
import { readReceipt, receiptFor, refuseIfReceiptExpired } from './receipt.ts'
import { joinSmall } from './repack.ts'
import { Topic } from './topic.ts'

/** How long a relay that died and has no successor can hold up the topic's `read_committed` consumers. */
const TRANSACTION_TIMEOUT_MS = 60_000

/**
 * Sends outbox entries in a Kafka transaction that also commits their receipt. It takes its producer epoch
 * once, so when it has been fenced it stays so: only a new attempt, after a new claim, makes another.
 */
export class KafkaRelay implements Relay {
  readonly #client: Client
  readonly #topic: Topic
  readonly #id: string
  readonly #transactions: Coordinator
  readonly #group: Coordinator
  #session!: { readonly producer: Producer; readonly sender: BatchSender }
  #hasReceipt = false

  /** `id` is both the transactional id and the name of the receipt's group. */
  constructor(client: Client, topic: string, id: string) {
    this.#client = client
    this.#topic = new Topic(client, topic)
    this.#id = id
    this.#transactions = new Coordinator(client, 'transaction', id)
    this.#group = new Coordinator(client, 'group', id)
  }

  async recover(): Promise<readonly string[]> {
    // Kafka answers once it has fenced the former producer, and has committed or aborted its transaction.
    const producer = await this.#transactions.send(initProducerRequest(this.#id, TRANSACTION_TIMEOUT_MS))
    this.#session = { producer, sender: new BatchSender(this.#client, this.#topic, producer) }
    const tokens = await readReceipt(this.#group, this.#id, this.#topic.name)
    this.#hasReceipt = tokens !== undefined
    return tokens ?? []
  }

  async deliver(entries: readonly OutboxEntry[]): Promise<void> {
    const { producer, sender } = this.#session
    const topic = this.#topic.name
    const parcels = entries.map(({ payload }) => openParcel(payload))
    const queues = await this.#queuesOf(parcels)
    if (!this.#hasReceipt) await refuseIfReceiptExpired(this.#group, this.#id, parcels[0] as Parcel)
    const receipt = receiptFor(
      topic,
      entries.map(({ token }) => token),
    )

    await this.#transactions.send(
      addPartitionsRequest(
        producer,
        topic,
        queues.map(({ partition }) => partition),
      ),
    )
    try {
      await sender.send(queues)
      await this.#transactions.send(addGroupRequest(producer, this.#id))
      await this.#group.send(commitOffsetInTransactionRequest(producer, this.#id, receipt))
    } catch (error) {
      // The pipeline is about to stop, so no next attempt would free the consumers from this transaction.
      if (error instanceof OncewardError && !error.transient) await this.#end('abort').catch(() => {})
      throw error
    }
    await this.#end('commit')
    this.#hasReceipt = true
  }

  async #end(outcome: 'commit' | 'abort'): Promise<void> {
    const request = endTransactionRequest(this.#session.producer, outcome)
    await this.#transactions.send(request)
    // The first reply says that the outcome is decided. A second comes only when consumers can see it.
    await this.#transactions.send(request)
  }

  async #queuesOf(parcels: readonly Parcel[]): Promise<Queue[]> {
    const topic = this.#topic.name
    const byPartition = new Map<number, PackedBatch[]>()
    for (const parcel of parcels) {
      if (parcel.topic !== topic) {
        throw new OncewardError(
          'INCOMPATIBLE_STATE',
          `The outbox holds messages for the topic ${parcel.topic}`,
          {
            topic,
            remedy: 'Run with the former topic until the outbox is empty.',
          },
        )
      }
      for (const batch of parcel.batches) pushTo(byPartition, batch.partition, batch)
    }
    const partition = Math.max(...byPartition.keys())
    if (!(await this.#topic.hasPartitions(partition + 1))) {
      const what = this.#topic.partitions === 0 ? 'topic' : 'partition'
      throw new OncewardError(
        'OUTPUT_REFUSED',
        `The outbox holds messages for a ${what} that no longer exists`,
        {
          topic,
          partition,
          remedy: 'They are kept. Give the topic as many partitions as it had, and start again.',
        },
      )
    }
    return Promise.all(
      [...byPartition].map(async ([partition, batches]) => ({
        partition,
        batches: await joinSmall(batches),
      })),
    )
  }
}
