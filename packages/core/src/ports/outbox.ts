/** What a committed batch left for an output to deliver: a manifest of files, or packed messages. */
export interface OutboxEntry {
  /** A random UUID, so it is not reused even after the store is restored from a backup. */
  readonly token: string
  /** One of the entries that a buffer's `stage` returned. */
  readonly payload: Buffer
}

/**
 * Carries one output's entries to its target. The engine delivers, removes what it delivered from the
 * outbox, and only then delivers again. So after a crash, only the last delivery is in doubt.
 * A former worker's relay may still be at work on the same entries.
 */
export interface Relay {
  /** Runs first. Shuts out earlier relays, and returns the tokens of the last delivery that took effect. */
  recover?(): Promise<readonly string[]>
  /** The most that one `deliver` is given. Default and upper limit 100. */
  readonly entriesAtOnce?: number
  /** Takes entries, oldest first, and must finish within the pipeline's timeout. Entries that `recover` does not name come again after a crash. */
  deliver(entries: readonly OutboxEntry[]): Promise<void>
  /** These entries have left the outbox, so what was kept to deliver them again can go. A crash may skip it. */
  release?(entries: readonly OutboxEntry[]): Promise<void>
  /** Deletes what was staged under epochs that can no longer commit and have nothing left in the outbox. */
  sweep?(isAbandoned: (epoch: bigint) => boolean): Promise<void>
}

/** How far the shuffle has come. */
export interface ShuffleCount {
  readonly generation: number
  /** How many of its entries have been removed from the outbox, in all generations. */
  readonly entries: number
}

/**
 * The entries of all outputs of a pipeline. Each output has a channel. A relay acts outside the store on `read`,
 * `remove` and `epochs`, so a store with replicas answers them only with what a failover cannot undo.
 */
export interface Outbox {
  /** The oldest entries: at most `count`, and after the first no more than fit in `bytes`. */
  read(
    channel: string,
    limits: { readonly count: number; readonly bytes: number },
  ): Promise<readonly OutboxEntry[]>
  /** If the channel is the shuffle, the same commit adds the entries to `shuffleCount`. */
  remove(channel: string, tokens: readonly string[]): Promise<void>
  shuffleCount(): Promise<ShuffleCount>
  /** A store whose `commit` returns only after delivery calls `listener` as soon as the entries can be read. */
  onAddedEarly(listener: () => void): void
  /** Entries are numbered in rising order. `span` is the lowest and the highest number that is waiting. */
  backlog(): Promise<{ readonly bytes: number; readonly span: readonly [bigint, bigint] | undefined }>
  /** In one snapshot: the last epoch given out, and those that hold a partition or have an entry. */
  epochs(): Promise<{ readonly newest: bigint; readonly inUse: readonly bigint[] }>
}
