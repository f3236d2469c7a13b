import { setTimeout as sleep } from 'node:timers/promises'
import type { Position } from '@onceward/core/connector'
import { messageOf, partitionKey } from '@onceward/core/internal'
import type { Connection } from '../connection.ts'
import { Client } from './client.ts'

const FAILURES_BEFORE_WARNING = 3

type Send = (positions: readonly Position[]) => Promise<unknown>

interface SendTask {
  readonly everyMs: number
  /** How long closing waits for what has yet to be sent. */
  readonly flushTimeoutMs: number
  /** Returns the function that sends through `client`. After a failure, it is called again with a new client. */
  open(client: Client): Send
  /** Called when several sends in a row have failed, and not again until one has succeeded. */
  warn(reason: string): void
}

/**
 * Sends the latest position of each partition at intervals. It has its own connections and nothing waits for
 * it, so it can neither fail nor delay a batch.
 */
export class BackgroundSender {
  readonly #connection: Connection
  readonly #task: SendTask
  readonly #unsent = new Map<string, Position>()
  readonly #closing = new AbortController()
  #session: { readonly client: Client; readonly send: Send } | undefined
  #sending: Promise<void> | undefined
  #failures = 0

  constructor(connection: Connection, task: SendTask) {
    this.#connection = connection
    this.#task = task
  }

  offer(positions: readonly Position[]): void {
    if (this.#closing.signal.aborted || positions.length === 0) return
    for (const position of positions) this.#unsent.set(partitionKey({ ...position, source: '' }), position)
    this.#sending ??= this.#sendWhileBehind()
  }

  async close(): Promise<void> {
    const { flushTimeoutMs } = this.#task
    this.#closing.abort()
    if (flushTimeoutMs > 0)
      await Promise.race([this.#sending, sleep(flushTimeoutMs, undefined, { ref: false })])
    this.#unsent.clear()
    this.#session?.client.close()
  }

  async #sendWhileBehind(): Promise<void> {
    const { signal } = this.#closing
    while (this.#unsent.size > 0) {
      await this.#send().catch((error: unknown) => this.#failed(error))
      await sleep(this.#task.everyMs, undefined, { signal }).catch(() => {})
    }
    this.#sending = undefined
  }

  async #send(): Promise<void> {
    if (!this.#session) {
      const client = new Client(this.#connection)
      this.#session = { client, send: this.#task.open(client) }
    }
    const sending = new Map(this.#unsent)
    await this.#session.send([...sending.values()])
    for (const [key, position] of sending) if (this.#unsent.get(key) === position) this.#unsent.delete(key)
    this.#failures = 0
  }

  #failed(error: unknown): void {
    this.#session?.client.close()
    this.#session = undefined
    if (this.#closing.signal.aborted) this.#unsent.clear()
    else if (++this.#failures === FAILURES_BEFORE_WARNING) this.#task.warn(messageOf(error))
  }
}
