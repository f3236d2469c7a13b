import type { Client } from '../client/client.ts'
import { Coordinator } from '../client/coordinator.ts'
import type { GroupOffset } from '../protocol/group-offsets.ts'
import {
  addGroupRequest,
  addPartitionsRequest,
  commitOffsetsRequest,
  endTransactionRequest,
  initProducerRequest,
  type Producer,
} from '../protocol/transactions.ts'

/** How long a producer that died and has no successor can hold up `read_committed` consumers. */
const TRANSACTION_TIMEOUT_MS = 60_000

/** The transactions of one producer epoch. It never takes another, so once it is fenced it stays so. */
export class Transactor {
  readonly producer: Producer
  readonly #coordinator: Coordinator

  /** Kafka answers once it has fenced the former holder of `id`, and has committed or aborted its transaction. */
  static async takeOver(client: Client, id: string): Promise<Transactor> {
    const coordinator = new Coordinator(client, 'transaction', id)
    return new Transactor(
      coordinator,
      await coordinator.send(initProducerRequest(id, TRANSACTION_TIMEOUT_MS)),
    )
  }

  private constructor(coordinator: Coordinator, producer: Producer) {
    this.#coordinator = coordinator
    this.producer = producer
  }

  async addPartitions(topic: string, partitions: readonly number[]): Promise<void> {
    await this.#coordinator.send(addPartitionsRequest(this.producer, topic, partitions))
  }

  async addOffsets(group: Coordinator, offsets: readonly GroupOffset[]): Promise<void> {
    await this.#coordinator.send(addGroupRequest(this.producer, group.id))
    await group.send(commitOffsetsRequest(this.producer, group.id, offsets))
  }

  async end(outcome: 'commit' | 'abort'): Promise<void> {
    const request = endTransactionRequest(this.producer, outcome)
    await this.#coordinator.send(request)
    // The first reply says that the outcome is decided. A second comes only when consumers can see it.
    await this.#coordinator.send(request)
  }
}
