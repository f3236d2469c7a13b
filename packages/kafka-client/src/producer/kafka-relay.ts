// Moves messages from the outbox to Kafka exactly once.
//
// Sending to Kafka and deleting from the outbox cannot be one transaction. After a crash between the two, the
// next relay must find out whether the entries were sent. So each delivery is one Kafka transaction, which
// holds both the messages and a receipt that lists the tokens of their entries (see receipt.ts).
//
// A relay goes through these states:
// 1. New. It may not deliver yet.
// 2. Recovered. `recover()` has taken over the transactional id, which fences every earlier relay and makes
//    Kafka finish that relay's open transaction. It has then read the receipt, and the engine deletes the
//    entries named there.
// 3. Delivering. `deliver()` sends the messages, adds the receipt and commits, which leads back to state 2.
// 4. Failed. After any error the outcome may be unknown, so the attempt ends, and the next one makes a new
//    relay.
//
// Invariant: an entry that is still in the outbox is visible to `read_committed` consumers if, and only if, the
// receipt lists its token.
import { OncewardError } from '@onceward/core'
import type { OutboxEntry, Relay } from '@onceward/core/connector'
import { pushTo } from '@onceward/core/internal'
import type { Client } from '../client/client.ts'
import { Coordinator } from '../client/coordinator.ts'
import { BatchSender, type PartitionQueue } from './batch-sender.ts'
import type { PackedBatch } from './message-list.ts'
import { type OutboxPayload, parsePayload } from './outbox-payload.ts'
import { OutputTopic } from './output-topic.ts'
import { readReceipt, receiptFor, refuseIfReceiptExpired } from './receipt.ts'
import { joinSmall } from './repack.ts'
import { TransactionalProducer } from './transactional-producer.ts'

/** Sends outbox entries in a Kafka transaction that also commits their receipt. */
export class KafkaRelay implements Relay {
  readonly #client: Client
  readonly #topic: OutputTopic
  readonly #group: Coordinator
  #session!: { readonly producer: TransactionalProducer; readonly sender: BatchSender }
  #hasReceipt = false

  /** `id` is both the transactional id and the name of the receipt's group. */
  constructor(client: Client, topic: string, id: string) {
    this.#client = client
    this.#topic = new OutputTopic(client, topic)
    this.#group = new Coordinator(client, 'group', id)
  }

  async recover(): Promise<readonly string[]> {
    const producer = await TransactionalProducer.takeOver(this.#client, this.#group.id)
    this.#session = { producer, sender: new BatchSender(this.#client, this.#topic, producer.identity) }
    const tokens = await readReceipt(this.#group, this.#topic.name)
    this.#hasReceipt = tokens !== undefined
    return tokens ?? []
  }

  async deliver(entries: readonly OutboxEntry[]): Promise<void> {
    const { producer, sender } = this.#session
    const topic = this.#topic.name
    const payloads = entries.map(({ payload }) => parsePayload(payload))
    const queues = await this.#queuesOf(payloads)
    if (!this.#hasReceipt) await refuseIfReceiptExpired(this.#group, payloads[0] as OutboxPayload)
    const tokens = entries.map(({ token }) => token)
    const partitions = queues.map(({ partition }) => partition)

    await producer.addPartitions(topic, partitions)
    try {
      await sender.send(queues)
      await producer.addOffsets(this.#group, [receiptFor(topic, tokens)])
    } catch (error) {
      // This error stops the pipeline, so no later relay will abort the transaction. Left open, it would hold
      // up `read_committed` consumers until it times out.
      if (error instanceof OncewardError && !error.transient) await producer.end('abort').catch(() => {})
      throw error
    }
    await producer.end('commit')
    this.#hasReceipt = true
  }

  async #queuesOf(payloads: readonly OutboxPayload[]): Promise<PartitionQueue[]> {
    const topic = this.#topic.name
    const byPartition = new Map<number, PackedBatch[]>()
    for (const payload of payloads) {
      if (payload.topic !== topic) {
        throw new OncewardError(
          'INCOMPATIBLE_STATE',
          `The outbox holds messages for the topic ${payload.topic}`,
          {
            topic,
            remedy: 'Run with the former topic until the outbox is empty.',
          },
        )
      }
      for (const batch of payload.batches) pushTo(byPartition, batch.partition, batch)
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
