import type { Client } from '../client/client.ts'
import { Coordinator } from '../client/coordinator.ts'
import type { GroupOffset } from '../protocol/group-offsets.ts'
import {
  addGroupRequest,
  addPartitionsRequest,
  commitOffsetsRequest,
  endTransactionRequest,
  initProducerRequest,
  type ProducerIdentity,
} from '../protocol/transactions.ts'

/**
 * If a producer dies and no other takes over, its open transaction holds up `read_committed` consumers this
 * long.
 */
const TRANSACTION_TIMEOUT_MS = 60_000

/**
 * Runs the transactions of one producer epoch, one at a time. It never asks Kafka for a new epoch, so once
 * another producer has fenced it, it can never commit again.
 */
export class TransactionalProducer {
  readonly identity: ProducerIdentity
  readonly #coordinator: Coordinator

  /**
   * Resolves once Kafka has fenced the previous producer with this `id`, and has committed or aborted its
   * transaction.
   */
  static async takeOver(client: Client, id: string): Promise<TransactionalProducer> {
    const coordinator = new Coordinator(client, 'transaction', id)
    return new TransactionalProducer(
      coordinator,
      await coordinator.send(initProducerRequest(id, TRANSACTION_TIMEOUT_MS)),
    )
  }

  private constructor(coordinator: Coordinator, identity: ProducerIdentity) {
    this.#coordinator = coordinator
    this.identity = identity
  }

  async addPartitions(topic: string, partitions: readonly number[]): Promise<void> {
    await this.#coordinator.send(addPartitionsRequest(this.identity, topic, partitions))
  }

  async addOffsets(group: Coordinator, offsets: readonly GroupOffset[]): Promise<void> {
    await this.#coordinator.send(addGroupRequest(this.identity, group.id))
    await group.send(commitOffsetsRequest(this.identity, group.id, offsets))
  }

  async end(outcome: 'commit' | 'abort'): Promise<void> {
    const request = endTransactionRequest(this.identity, outcome)
    await this.#coordinator.send(request)
    // Sent twice on purpose. The first reply says only that the outcome is decided. Kafka answers the repeat
    // with success only once consumers can see the outcome.
    await this.#coordinator.send(request)
  }
}
