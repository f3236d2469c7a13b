import { OncewardError } from '@onceward/core'
import type { OutboxEntry, Relay } from '@onceward/core/connector'
import { pushTo } from '@onceward/core/internal'
import type { Client } from '../client/client.ts'
import { Coordinator } from '../client/coordinator.ts'
import { BatchSender, type Queue } from './batch-sender.ts'
import type { PackedBatch } from './message-list.ts'
import { openParcel, type Parcel } from './parcel.ts'
import { readReceipt, receiptFor, refuseIfReceiptExpired } from './receipt.ts'
import { joinSmall } from './repack.ts'
import { Topic } from './topic.ts'
import { Transactor } from './transactor.ts'

/** Sends outbox entries in a Kafka transaction that also commits their receipt. */
export class KafkaRelay implements Relay {
  readonly #client: Client
  readonly #topic: Topic
  readonly #group: Coordinator
  #session!: { readonly transactor: Transactor; readonly sender: BatchSender }
  #hasReceipt = false

  /** `id` is both the transactional id and the name of the receipt's group. */
  constructor(client: Client, topic: string, id: string) {
    this.#client = client
    this.#topic = new Topic(client, topic)
    this.#group = new Coordinator(client, 'group', id)
  }

  async recover(): Promise<readonly string[]> {
    const transactor = await Transactor.takeOver(this.#client, this.#group.id)
    this.#session = { transactor, sender: new BatchSender(this.#client, this.#topic, transactor.producer) }
    const tokens = await readReceipt(this.#group, this.#topic.name)
    this.#hasReceipt = tokens !== undefined
    return tokens ?? []
  }

  async deliver(entries: readonly OutboxEntry[]): Promise<void> {
    const { transactor, sender } = this.#session
    const topic = this.#topic.name
    const parcels = entries.map(({ payload }) => openParcel(payload))
    const queues = await this.#queuesOf(parcels)
    if (!this.#hasReceipt) await refuseIfReceiptExpired(this.#group, parcels[0] as Parcel)
    const tokens = entries.map(({ token }) => token)
    const partitions = queues.map(({ partition }) => partition)

    await transactor.addPartitions(topic, partitions)
    try {
      await sender.send(queues)
      await transactor.addOffsets(this.#group, [receiptFor(topic, tokens)])
    } catch (error) {
      // The pipeline is about to stop, so no next attempt would free the consumers from this transaction.
      if (error instanceof OncewardError && !error.transient) await transactor.end('abort').catch(() => {})
      throw error
    }
    await transactor.end('commit')
    this.#hasReceipt = true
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
