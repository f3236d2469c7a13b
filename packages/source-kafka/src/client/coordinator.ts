import { CODE, type Reply } from '../protocol/error-codes.ts'
import { type CoordinatorKind, findCoordinatorRequest, type Located } from '../protocol/find-coordinator.ts'
import type { Client, Exchange } from './client.ts'
import { Patience } from './patience.ts'
import { refusal } from './refusal.ts'

const MOVED: readonly number[] = [CODE.coordinatorNotAvailable, CODE.notCoordinator]
const BUSY: readonly number[] = [CODE.coordinatorLoading, CODE.concurrentTransactions, CODE.unstableOffsets]

/** The broker in charge of one group or transactional id. */
export class Coordinator {
  readonly id: string
  readonly #client: Client
  readonly #kind: CoordinatorKind
  #located: Located | undefined

  constructor(client: Client, kind: CoordinatorKind, id: string) {
    this.#client = client
    this.#kind = kind
    this.id = id
  }

  /**
   * Repeats a request only after Kafka has turned it down. One that got no reply is never repeated, since
   * a late copy of a commit could end the next transaction halfway.
   */
  async send<R extends Reply>(exchange: Exchange<R> | ((nodeId: number) => Exchange<R>)): Promise<R> {
    for (const patience = new Patience(this.#client); ; ) {
      const broker = this.#located ?? (await this.#locate())
      const request = typeof exchange === 'function' ? exchange(broker.nodeId) : exchange
      const reply = broker.errorCode === CODE.none ? await this.#client.send(broker, request) : broker
      const { errorCode } = reply
      this.#located = broker.errorCode === CODE.none && !MOVED.includes(errorCode) ? broker : undefined
      if (errorCode === CODE.none) return reply as R
      if (![...MOVED, ...BUSY].includes(errorCode) || !(await patience.wait())) {
        throw refusal(this.#client, `${request.apiName} for ${this.id}`, reply)
      }
    }
  }

  async #locate(): Promise<Located> {
    return this.#client.send(await this.#client.anyBroker(), findCoordinatorRequest(this.#kind, this.id))
  }
}
