import { setMaxListeners } from 'node:events'
import { setTimeout as sleep } from 'node:timers/promises'
import { OncewardError } from '@onceward/core'
import type { Address, Connection } from '../connection.ts'
import type { ApiRequest } from '../protocol/api-request.ts'
import { type BrokerLink, Dialer } from '../transport/kafkajs-internals.ts'
import { connectionError, type UnavailableCode } from './connection-error.ts'

/** Keeps one link to each broker. Every call has a deadline, and fails only with an `OncewardError`. */
export class Client {
  readonly #dialer: Dialer
  readonly #timeoutMs: number
  readonly #links = new Map<string, Promise<BrokerLink>>()
  readonly #closed = new AbortController()
  readonly #seeds: readonly Address[]
  readonly unavailableCode: UnavailableCode
  #seed: Address | undefined

  constructor(connection: Connection, unavailableCode: UnavailableCode = 'SOURCE_UNAVAILABLE') {
    this.unavailableCode = unavailableCode
    this.#dialer = new Dialer(connection)
    this.#seeds = connection.seeds
    setMaxListeners(0, this.#closed.signal)
    this.#timeoutMs = connection.requestTimeoutMs
  }

  /** The address of a broker that answers: the first of the seeds to do so. */
  async anyBroker(): Promise<Address> {
    this.#seed ??= await Promise.any(this.#seeds.map((seed) => this.call(seed, async () => seed))).catch(
      ({ errors }: { errors: OncewardError[] }) => {
        throw errors.find((error) => !error.transient) ?? errors[0]
      },
    )
    return this.#seed
  }

  async call<Result>(
    address: Address,
    work: (link: BrokerLink) => Promise<Result>,
    holdMs = 0,
  ): Promise<Result> {
    const timeoutMs = this.#timeoutMs + holdMs
    const key = `${address.host}:${address.port}`
    const link = this.#links.get(key) ?? this.#dialer.dial(address)
    this.#links.set(key, link)
    let giveUp = (): void => {}
    // Unreferenced, so that it cannot keep the process alive after `close()`. While a reply is due, the socket
    // does.
    const timer = setTimeout(() => giveUp(), timeoutMs).unref()
    try {
      return await new Promise<Result>((resolve, reject) => {
        giveUp = () => reject(new Error(`no reply within ${timeoutMs} ms`))
        link.then(work).then(resolve, reject)
      })
    } catch (error) {
      this.#links.delete(key)
      throw connectionError(error, address, this.unavailableCode)
    } finally {
      clearTimeout(timer)
    }
  }

  /** Sends the first of these versions of a request that the broker knows. */
  send<Reply>(address: Address, ...versions: ApiRequest<Reply>[]): Promise<Reply> {
    const work = async (link: BrokerLink): Promise<Reply> => {
      const request = versions.find(({ apiKey, apiVersion }) => link.supports(apiKey, apiVersion))
      if (!request) {
        throw new OncewardError(
          'UNSUPPORTED',
          `The broker knows no usable version of ${versions[0]?.apiName}`,
          {
            remedy: 'Onceward needs Kafka 2.3 or later to read, and 2.5 or later to write.',
          },
        )
      }
      return request.decode(await link.send(request))
    }
    return this.call(address, work, versions[0]?.holdMs)
  }

  /** Rejects when the client is closed. */
  pause(ms: number): Promise<void> {
    return sleep(ms, undefined, { signal: this.#closed.signal })
  }

  /** Aborts when the client is closed. */
  get signal(): AbortSignal {
    return this.#closed.signal
  }

  close(): void {
    this.#closed.abort()
    this.#dialer.close()
  }
}
