import { randomUUID } from 'node:crypto'
import type { OutboxEntry } from '@onceward/core/connector'
import type { Commit, Outbox } from '@onceward/core/internal'

interface Row extends OutboxEntry {
  readonly id: bigint
  readonly channel: string
}

/** An outbox in memory. It holds one batch's entries, whose offsets are committed only after they have left. */
export class PassingOutbox implements Outbox {
  readonly #epoch: bigint
  #rows: Row[] = []
  #lastId = 0n
  #filled = (): void => {}
  #emptied = (): void => {}

  constructor(epoch: bigint) {
    this.#epoch = epoch
  }

  /** Resolves when the relays have delivered these entries. A relay that fails ends the attempt instead. */
  async pass(entries: Commit['outbox']): Promise<void> {
    if (entries.length === 0) return
    this.#rows = entries.map(({ channel, payload }) => ({
      id: ++this.#lastId,
      token: randomUUID(),
      channel,
      payload: Buffer.from(payload.buffer, payload.byteOffset, payload.length),
    }))
    await new Promise<void>((resolve) => {
      this.#emptied = resolve
      this.#filled()
    })
  }

  onAddedEarly(listener: () => void): void {
    this.#filled = listener
  }

  async read(channel: string, limits: Parameters<Outbox['read']>[1]): Promise<OutboxEntry[]> {
    const taken: Row[] = []
    let bytes = 0
    for (const row of this.#rows.filter((each) => each.channel === channel)) {
      bytes += row.payload.length
      if (taken.length === limits.count || (taken.length > 0 && bytes > limits.bytes)) break
      taken.push(row)
    }
    return taken
  }

  async remove(_channel: string, tokens: readonly string[]): Promise<void> {
    this.#rows = this.#rows.filter(({ token }) => !tokens.includes(token))
    if (this.#rows.length === 0) this.#emptied()
  }

  /** No group runs on this store, so there is no shuffle. */
  async shuffleCount(): ReturnType<Outbox['shuffleCount']> {
    return { generation: 1, entries: 0 }
  }

  async backlog(): ReturnType<Outbox['backlog']> {
    const ids = this.#rows.map(({ id }) => id)
    return {
      bytes: this.#rows.reduce((sum, { payload }) => sum + payload.length, 0),
      span: ids.length > 0 ? [ids[0] as bigint, ids.at(-1) as bigint] : undefined,
    }
  }

  /** Earlier epochs are fenced, and what they staged was either delivered or will be made again. */
  async epochs(): ReturnType<Outbox['epochs']> {
    return { newest: this.#epoch, inUse: [this.#epoch] }
  }
}
