import { setTimeout as sleep } from 'node:timers/promises'
import type { Logger } from '@onceward/core'
import type { Position } from '@onceward/core/connector'
import { messageOf, partitionKey } from '@onceward/core/internal'
import { Client } from '../client/client.ts'
import type { Address, Connection } from '../options.ts'
import { byTopic } from '../protocol/wire.ts'

const EVERY_MS = 1000
const CLOSE_PATIENCE_MS = 3000
/** The first use of any group makes the cluster create its offsets topic, which takes a few tries. */
const FAILURES_BEFORE_WARNING = 5

/**
 * Copies committed offsets to a consumer group, for lag monitors. Nothing reads them back. It has its own
 * connections and works in the background, so it can neither fail nor delay a batch.
 */
export class OffsetMirror {
  readonly #connection: Connection
  readonly #groupId: string
  readonly #logger: Logger
  readonly #unsent = new Map<string, Position>()
  readonly #closing = new AbortController()
  #client: Client | undefined
  #coordinator: Address | undefined
  #sending: Promise<void> | undefined
  #failures = 0
  #closed = false

  constructor(connection: Connection, groupId: string, logger: Logger) {
    this.#connection = connection
    this.#groupId = groupId
    this.#logger = logger
  }

  offer(positions: readonly Position[]): void {
    if (this.#closing.signal.aborted || positions.length === 0) return
    for (const position of positions) this.#unsent.set(partitionKey({ ...position, source: '' }), position)
    this.#sending ??= this.#sendWhileBehind()
  }

  /** Sends the last offsets if that can be done quickly. */
  async close(): Promise<void> {
    this.#closing.abort()
    await Promise.race([this.#sending, sleep(CLOSE_PATIENCE_MS, undefined, { ref: false })])
    this.#closed = true
    this.#client?.close()
  }

  async #sendWhileBehind(): Promise<void> {
    const { signal } = this.#closing
    while (this.#unsent.size > 0 && !this.#closed) {
      const outcome = await this.#send()
      if (signal.aborted && outcome === 'failed') break
      if (!signal.aborted) await sleep(EVERY_MS, undefined, { signal }).catch(() => {})
      else if (outcome === 'not-ready') await sleep(100)
    }
    this.#sending = undefined
  }

  async #send(): Promise<'sent' | 'not-ready' | 'failed'> {
    const groupId = this.#groupId
    const sending = [...this.#unsent]
    const topics = byTopic(sending.map(([, position]) => position)).map(({ topic, items }) => ({
      topic,
      partitions: items.map(({ partition, offset }) => ({ partition, offset: String(offset) })),
    }))
    try {
      this.#client ??= new Client(this.#connection)
      this.#coordinator ??= await this.#findCoordinator(this.#client)
      await this.#client.call(this.#coordinator, (link) =>
        link.offsetCommit({ groupId, groupGenerationId: -1, memberId: '', topics }),
      )
      for (const [key, position] of sending) if (this.#unsent.get(key) === position) this.#unsent.delete(key)
      this.#failures = 0
      return 'sent'
    } catch (error) {
      this.#client?.close()
      this.#client = this.#coordinator = undefined
      if (++this.#failures === FAILURES_BEFORE_WARNING && !this.#closing.signal.aborted) {
        const message = `Offsets cannot be mirrored to the group ${groupId}, so its lag is stale: ${messageOf(error)}`
        this.#logger.warn({ group: groupId }, message)
      }
      return /COORDINATOR|LOAD_IN_PROGRESS/.test(protocolErrorOf(error)) ? 'not-ready' : 'failed'
    }
  }

  async #findCoordinator(client: Client): Promise<Address> {
    const request = { groupId: this.#groupId, coordinatorType: 0 } as const
    const reply = await client.call(await client.anyBroker(), (link) => link.findGroupCoordinator(request))
    return reply.coordinator
  }
}

const protocolErrorOf = (error: unknown): string => (error as { cause?: { type?: string } }).cause?.type ?? ''
