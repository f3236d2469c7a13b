import type { OncewardError } from '@onceward/core'
import type { Client } from '../client/client.ts'
import { Patience } from '../client/patience.ts'
import { refusal } from '../client/refusal.ts'
import type { Address } from '../connection.ts'
import { CODE } from '../protocol/error-codes.ts'
import { type Produced, produceRequest } from '../protocol/produce.ts'
import type { Producer } from '../protocol/transactions.ts'
import { halve } from './repack.ts'
import { countOf, signBatch } from './seal-batch.ts'
import type { Topic } from './topic.ts'

/** The batches that one partition has yet to take, oldest first. */
export interface Queue {
  readonly partition: number
  readonly batches: Buffer[]
}

const SEQUENCES = 2 ** 31
const TOO_LARGE: readonly number[] = [CODE.messageTooLarge, CODE.recordListTooLarge]
/** The batch may have been written all the same. Kafka knows a repeat by its sequence number. */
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

/** Writes one producer's batches to the leaders. A partition has one batch under way, which keeps its order. */
export class BatchSender {
  readonly #client: Client
  readonly #topic: Topic
  readonly #producer: Producer
  readonly #sequences = new Map<number, number>()

  constructor(client: Client, topic: Topic, producer: Producer) {
    this.#client = client
    this.#topic = topic
    this.#producer = producer
  }

  /** Empties the queues. After an error that is not transient, no request is still under way. */
  async send(queues: readonly Queue[]): Promise<void> {
    let patience: Patience | undefined
    for (let open = queues; open.length > 0; open = open.filter(({ batches }) => batches.length > 0)) {
      const leaders = [...this.#topic.byLeader(open)]
      const replies = (await Promise.all(leaders.map((led) => this.#sendFirst(...led)))).flat()
      const codes = new Map(replies.map(({ partition, errorCode }) => [partition, errorCode]))
      let setback: OncewardError | undefined
      for (const queue of open) {
        setback =
          (await this.#settle(queue, codes.get(queue.partition) ?? CODE.leaderNotAvailable)) ?? setback
      }
      patience = setback && (patience ?? new Patience(this.#client))
      if (!patience) continue
      if (!(await patience.wait())) throw setback
      await this.#topic.refresh()
    }
  }

  async #sendFirst(leader: Address | undefined, queues: readonly Queue[]): Promise<Produced[]> {
    if (!leader) return []
    const batches = queues.map(({ partition, batches: [first] }) => ({
      partition,
      bytes: signBatch(first as Buffer, this.#producer, this.#sequences.get(partition) ?? 0),
    }))
    return this.#client.send(
      leader,
      produceRequest(this.#producer.transactionalId, this.#topic.name, batches),
    )
  }

  /** Acts on the answer to a queue's first batch. Returns an error that is worth another try. */
  async #settle({ partition, batches }: Queue, errorCode: number): Promise<OncewardError | undefined> {
    const first = batches[0] as Buffer
    if (errorCode === CODE.none) {
      this.#sequences.set(partition, ((this.#sequences.get(partition) ?? 0) + countOf(first)) % SEQUENCES)
      batches.shift()
    } else if (TOO_LARGE.includes(errorCode) && countOf(first) > 1) {
      batches.splice(0, 1, ...(await halve(first)))
    } else {
      const error = refusal(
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
