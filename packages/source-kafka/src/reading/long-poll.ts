import type { Position } from '@onceward/core/connector'
import { partitionKey } from '@onceward/core/internal'
import type { Address, Client } from '@onceward/kafka-client/internal'
import { CODE, CONFIRMATION_PAUSE_MS, fetchRequest, sourceReplyError } from '@onceward/kafka-client/internal'
import type { Topology } from './topology.ts'

const POLL_MS = 1000

/**
 * Waits for input by sending each leader a fetch that it answers only when there is a record, or after a
 * second.
 */
export class LongPoll {
  readonly #client: Client
  readonly #topology: Topology
  readonly #polls = new Map<string, Promise<void>>()
  /** The last stable offsets in the replies, by partition. */
  readonly #ends = new Map<string, { readonly end: bigint; readonly askedAt: number }>()
  #takenAt = 0

  constructor(client: Client, topology: Topology) {
    this.#client = client
    this.#topology = topology
  }

  async wait(positions: readonly Position[]): Promise<void> {
    const leaders = [...this.#topology.byLeader(positions, (position) => position)]
    await (leaders.length > 0
      ? Promise.race(leaders.map((led) => this.#poll(...led)))
      : this.#client.pause(POLL_MS))
  }

  /**
   * The end offsets from the latest polls, which save planning a round trip. An end is `undefined` unless its
   * poll was sent recently, and after the previous call. An older reply may have waited while a batch was
   * processed, and its stale end would make a busy partition look idle.
   */
  takeEnds(positions: readonly Position[]): (bigint | undefined)[] {
    const now = performance.now()
    const since = Math.max(this.#takenAt, now - POLL_MS)
    this.#takenAt = now
    return positions.map(({ topic, partition, offset }) => {
      const polled = this.#ends.get(partitionKey({ topic, partition }))
      return polled && polled.askedAt > since && polled.end >= offset ? polled.end : undefined
    })
  }

  /** Starts a poll of this leader, or returns the one that is still waiting. */
  #poll(leader: Address, positions: readonly Position[]): Promise<void> {
    const key = `${leader.host}:${leader.port}`
    const poll = this.#polls.get(key) ?? this.#fetch(leader, positions).finally(() => this.#polls.delete(key))
    this.#polls.set(key, poll)
    return poll
  }

  async #fetch(leader: Address, positions: readonly Position[]): Promise<void> {
    const targets = positions.map((position) => ({ ...position, maxBytes: 1 }))
    const askedAt = performance.now()
    const { partitions } = await this.#client.send(
      leader,
      fetchRequest(targets, { maxBytes: 1, holdMs: POLL_MS }),
    )
    const failed = partitions.find(({ errorCode }) => errorCode !== CODE.none)
    // The next plan and read find out why an offset is out of range.
    if (failed?.errorCode === CODE.offsetOutOfRange) return this.#client.pause(CONFIRMATION_PAUSE_MS)
    if (failed) throw sourceReplyError(failed.errorCode, failed)
    for (const reply of partitions) this.#ends.set(partitionKey(reply), { end: reply.lastStable, askedAt })
  }
}
