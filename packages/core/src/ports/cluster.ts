import type { Logger } from './logger.ts'
import type { Relay } from './outbox.ts'
import type { SourceContext, SourceReader } from './source.ts'

/**
 * What several workers need of a broker: a group that shares out the work, and a topic to shuffle through.
 * The work comes in slots. Slot n is partition n of every topic, so co-partitioned topics stay together.
 */
export interface Cluster {
  /** Does no waiting: the member joins in the background, and goes on trying through any outage. */
  join(options: GroupOptions): Membership
  /** Does no I/O. */
  shuffle(topic: ShuffleTopic): Shuffle
}

export interface GroupOptions {
  readonly group: string
  /** How many slots this member knows of. The group shares out as many as any member knows. */
  readonly slots: number
  /** How long a member may be silent before its slots go to others. */
  readonly sessionTimeoutMs: number
  readonly logger: Logger
}

/** A place in the group. It is kept while user code blocks the thread. Safety never depends on it. */
export interface Membership {
  /**
   * This member's slots, once the coordinator has confirmed them after this call. Waits out a rebalance.
   * Rejects if the coordinator cannot be reached. `changed` aborts when they are no longer this member's
   * slots, or it has been out of touch for a session timeout. A rebalance that keeps them aborts nothing.
   */
  assignment(): Promise<{ readonly slots: readonly number[]; readonly changed: AbortSignal }>
  /** Has the group rebalance, if `slots` differs from what this member last said. */
  resize(slots: number): void
  /** Hands the slots over at once, and releases everything promptly. Never rejects. */
  leave(): Promise<void>
}

export interface ShuffleTopic {
  readonly topic: string
  readonly partitions: number
}

export interface Shuffle {
  /**
   * Reads partitions `0` to `partitions - 1`, committed records only. The reader creates the topic if it has
   * no stored offsets, starts at its end, and deletes records once the store has moved past them.
   */
  open(context: SourceContext): SourceReader
  /** The outbox entries for these messages. A value is at most `MAX_SHUFFLE_MESSAGE_BYTES` long. */
  pack(
    messages: readonly { readonly partition: number; readonly value: Buffer }[],
  ): Promise<readonly Uint8Array[]>
  /** Sends those entries exactly once and in order. It lasts until `signal` aborts. */
  relay(context: { readonly logger: Logger; readonly signal: AbortSignal }): Relay
}

export const MAX_SHUFFLE_MESSAGE_BYTES = 32 * 1024 * 1024
