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

/** How long a producer that died and has no successor can hold up `read_committed` consumers. */
const TRANSACTION_TIMEOUT_MS = 60_000

/** The transactions of one producer epoch. It never takes another, so once it is fenced it stays so. */
export class TransactionalProducer {
  readonly identity: ProducerIdentity
  readonly #coordinator: Coordinator

  /** Kafka answers once it has fenced the former holder of `id`, and has committed or aborted its transaction. */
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
    // The first reply says that the outcome is decided. A second comes only when consumers can see it.
    await this.#coordinator.send(request)
  }
}
