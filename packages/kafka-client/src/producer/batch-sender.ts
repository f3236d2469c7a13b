// Sends the record batches of one transaction to the leaders of their partitions, in order and without
// duplicates.
//
// Each partition has a queue. A round sends the first batch of every queue, and the reply for a batch has one
// of four outcomes:
// - Written: the batch leaves its queue, and the sequence number of the partition advances.
// - Too large, with several messages: it is replaced by its two halves.
// - A temporary error: it stays, and is sent again with the same sequence number, by which Kafka drops a
//   duplicate.
// - Any other error: `send` rejects.
//
// Invariant: a partition has at most one batch in flight, which keeps its messages in order.
import type { OncewardError } from '@onceward/core'
import { Backoff } from '../client/backoff.ts'
import type { Client } from '../client/client.ts'
import { requestError } from '../client/request-error.ts'
import type { Address } from '../connection.ts'
import { CODE } from '../protocol/error-codes.ts'
import { type ProducedPartition, produceRequest } from '../protocol/produce.ts'
import type { ProducerIdentity } from '../protocol/transactions.ts'
import { countOf, stampBatch } from './batch-header.ts'
import type { OutputTopic } from './output-topic.ts'
import { halve } from './repack.ts'

/** The record batches that have yet to be written to one partition, oldest first. */
export interface PartitionQueue {
  readonly partition: number
  readonly batches: Buffer[]
}

const SEQUENCES = 2 ** 31
const TOO_LARGE: readonly number[] = [CODE.messageTooLarge, CODE.recordListTooLarge]
/** After these errors, the batch may or may not have been written. Sending it again is safe either way. */
const WORTH_REPEATING: readonly number[] = [
  CODE.unknownTopic,
  CODE.leaderNotAvailable,
  CODE.notLeader,
  CODE.requestTimedOut,
  CODE.networkException,
  CODE.coordinatorLoading,
  CODE.coordinatorNotAvailable,
  CODE.notCoordinator,
  CODE.notEnoughReplicas,
  CODE.notEnoughReplicasAfterAppend,
  CODE.concurrentTransactions,
  CODE.storageError,
]

/** Lasts as long as one producer epoch, since it holds that epoch's sequence numbers. */
export class BatchSender {
  readonly #client: Client
  readonly #topic: OutputTopic
  readonly #producer: ProducerIdentity
  readonly #sequences = new Map<number, number>()

  constructor(client: Client, topic: OutputTopic, producer: ProducerIdentity) {
    this.#client = client
    this.#topic = topic
    this.#producer = producer
  }

  /**
   * Resolves when the queues are empty. If it rejects with an error that is not transient, no request is still
   * in flight, so the caller can abort the transaction.
   */
  async send(queues: readonly PartitionQueue[]): Promise<void> {
    let backoff: Backoff | undefined
    for (let open = queues; open.length > 0; open = open.filter(({ batches }) => batches.length > 0)) {
      const leaders = [...this.#topic.byLeader(open)]
      const replies = (await Promise.all(leaders.map((led) => this.#sendFirst(...led)))).flat()
      const codes = new Map(replies.map(({ partition, errorCode }) => [partition, errorCode]))
      let retryableError: OncewardError | undefined
      for (const queue of open) {
        retryableError =
          (await this.#handleReply(queue, codes.get(queue.partition) ?? CODE.leaderNotAvailable)) ??
          retryableError
      }
      backoff = retryableError && (backoff ?? new Backoff(this.#client))
      if (!backoff) continue
      if (!(await backoff.wait())) throw retryableError
      await this.#topic.refresh()
    }
  }

  async #sendFirst(
    leader: Address | undefined,
    queues: readonly PartitionQueue[],
  ): Promise<ProducedPartition[]> {
    if (!leader) return []
    const batches = queues.map(({ partition, batches: [first] }) => ({
      partition,
      bytes: stampBatch(first as Buffer, this.#producer, this.#sequences.get(partition) ?? 0),
    }))
    return this.#client.send(
      leader,
      produceRequest(this.#producer.transactionalId, this.#topic.name, batches),
    )
  }

  /** Handles the reply for a queue's first batch. It returns a temporary error, and throws any other. */
  async #handleReply(
    { partition, batches }: PartitionQueue,
    errorCode: number,
  ): Promise<OncewardError | undefined> {
    const first = batches[0] as Buffer
    if (errorCode === CODE.none) {
      this.#sequences.set(partition, ((this.#sequences.get(partition) ?? 0) + countOf(first)) % SEQUENCES)
      batches.shift()
    } else if (TOO_LARGE.includes(errorCode) && countOf(first) > 1) {
      batches.splice(0, 1, ...(await halve(first)))
    } else {
      const error = requestError(
        this.#client,
        `a batch of ${first.length} bytes`,
        { errorCode },
        { topic: this.#topic.name, partition },
      )
      if (WORTH_REPEATING.includes(errorCode)) return error
      throw error
    }
    return undefined
  }
}
