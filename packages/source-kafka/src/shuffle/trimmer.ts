import { setTimeout as sleep } from 'node:timers/promises'
import type { Logger } from '@onceward/core'
import type { Position } from '@onceward/core/connector'
import { messageOf } from '@onceward/core/internal'
import { Client } from '../client/client.ts'
import { unavailable } from '../client/failures.ts'
import { refusal } from '../client/refusal.ts'
import type { Connection } from '../options.ts'
import { deleteRecordsRequest } from '../protocol/admin.ts'
import { CODE } from '../protocol/error-codes.ts'
import { parseFingerprint } from '../reading/fingerprint.ts'
import { Topic } from '../writing/topic.ts'

const EVERY_MS = 10_000
const FAILURES_BEFORE_WARNING = 3

/** Deletes what the store has moved past. It has its own connections, so it can neither fail nor delay a batch. */
export class Trimmer {
  readonly #connection: Connection
  readonly #topic: string
  readonly #logger: Logger
  /** The first offset to keep, for partitions that have more to delete. */
  readonly #cuts = new Map<number, bigint>()
  readonly #closed = new AbortController()
  #client: Client | undefined
  #working = false
  #failures = 0

  constructor(connection: Connection, topic: string, logger: Logger) {
    this.#connection = connection
    this.#topic = topic
    this.#logger = logger
  }

  offer(positions: readonly Position[]): void {
    for (const { partition, offset, fingerprint } of positions) {
      // The next read starts at the last record read, to check that it is still the same.
      const cut = parseFingerprint(fingerprint).record?.offset ?? offset
      if (cut > 0n) this.#cuts.set(partition, cut)
    }
    if (!this.#working) void this.#trimWhileBehind()
  }

  close(): void {
    this.#closed.abort()
    this.#client?.close()
  }

  async #trimWhileBehind(): Promise<void> {
    const { signal } = this.#closed
    this.#working = true
    while (this.#cuts.size > 0 && !signal.aborted) {
      await this.#trim().catch((error: unknown) => this.#failed(error))
      await sleep(EVERY_MS, undefined, { signal }).catch(() => {})
    }
    this.#working = false
  }

  async #trim(): Promise<void> {
    this.#client ??= new Client(this.#connection)
    const topic = new Topic(this.#client, this.#topic)
    await topic.refresh()
    const cuts = [...this.#cuts].map(([partition, offset]) => ({ partition, offset }))
    for (const [leader, led] of topic.byLeader(cuts)) {
      if (!leader) throw unavailable('A partition has no leader')
      const reply = await this.#client.send(leader, deleteRecordsRequest(this.#topic, led))
      if (reply.errorCode !== CODE.none) throw refusal(this.#client, 'DeleteRecords', reply)
      for (const { partition, offset } of led)
        if (this.#cuts.get(partition) === offset) this.#cuts.delete(partition)
    }
    this.#failures = 0
  }

  #failed(error: unknown): void {
    this.#client?.close()
    this.#client = undefined
    if (++this.#failures !== FAILURES_BEFORE_WARNING || this.#closed.signal.aborted) return
    this.#logger.warn(
      { topic: this.#topic },
      `The topic ${this.#topic} cannot be trimmed, so it grows: ${messageOf(error)}`,
    )
  }
}
