import type { ApiRequest } from '../protocol/api-request.ts'
import { CODE, type Reply } from '../protocol/error-codes.ts'
import {
  type CoordinatorKind,
  type CoordinatorLocation,
  findCoordinatorRequest,
} from '../protocol/find-coordinator.ts'
import { Backoff } from './backoff.ts'
import type { Client } from './client.ts'
import { requestError } from './request-error.ts'

const MOVED: readonly number[] = [CODE.coordinatorNotAvailable, CODE.notCoordinator]
const BUSY: readonly number[] = [CODE.coordinatorLoading, CODE.concurrentTransactions, CODE.unstableOffsets]

/** The broker in charge of one group or transactional id. */
export class Coordinator {
  readonly id: string
  readonly #client: Client
  readonly #kind: CoordinatorKind
  #location: CoordinatorLocation | undefined

  constructor(client: Client, kind: CoordinatorKind, id: string) {
    this.#client = client
    this.#kind = kind
    this.id = id
  }

  /**
   * Finds the coordinator, and sends it the request. The request is repeated only if Kafka has answered that
   * the coordinator has moved or is busy. A request that got no reply is never repeated, because a late copy of
   * a commit could end the next transaction halfway.
   */
  async send<R extends Reply>(
    requestOrFactory: ApiRequest<R> | ((nodeId: number) => ApiRequest<R>),
  ): Promise<R> {
    for (const backoff = new Backoff(this.#client); ; ) {
      const broker = this.#location ?? (await this.#locate())
      const request =
        typeof requestOrFactory === 'function' ? requestOrFactory(broker.nodeId) : requestOrFactory
      const reply = broker.errorCode === CODE.none ? await this.#client.send(broker, request) : broker
      const { errorCode } = reply
      this.#location = broker.errorCode === CODE.none && !MOVED.includes(errorCode) ? broker : undefined
      if (errorCode === CODE.none) return reply as R
      if (![...MOVED, ...BUSY].includes(errorCode) || !(await backoff.wait())) {
        throw requestError(this.#client, `${request.apiName} for ${this.id}`, reply)
      }
    }
  }

  async #locate(): Promise<CoordinatorLocation> {
    return this.#client.send(await this.#client.anyBroker(), findCoordinatorRequest(this.#kind, this.id))
  }
}
