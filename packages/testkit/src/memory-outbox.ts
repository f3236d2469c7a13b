import { randomUUID } from 'node:crypto'
import type { OutboxEntry } from '@onceward/core/connector'
import { type Commit, type Outbox, SHUFFLE } from '@onceward/core/internal'

interface Row extends OutboxEntry {
  readonly id: bigint
  readonly channel: string
  readonly epoch: bigint
}

type Claimed = Awaited<ReturnType<Outbox['epochs']>> & { readonly generation: number }

/** The outbox of one pipeline in a `MemoryStore`. */
export class MemoryOutbox implements Outbox {
  rows: Row[] = []
  shuffled = 0
  readonly #claimed: () => Claimed
  #lastId = 0n

  constructor(claimed: () => Claimed) {
    this.#claimed = claimed
  }

  add(epoch: bigint, entries: Commit['outbox']): void {
    for (const { channel, payload } of entries) {
      this.rows.push({
        id: ++this.#lastId,
        token: randomUUID(),
        channel,
        epoch,
        payload: Buffer.from(payload),
      })
    }
  }

  onAddedEarly(): void {}

  async read(channel: string, { count, bytes }: { count: number; bytes: number }): Promise<OutboxEntry[]> {
    let left = bytes
    const fits = ({ payload }: Row, index: number): boolean => {
      left -= payload.length
      return index === 0 || left >= 0
    }
    const oldest = this.rows.filter((row) => row.channel === channel).slice(0, count)
    return oldest.filter(fits).map(({ token, payload }) => ({ token, payload }))
  }

  async remove(channel: string, tokens: readonly string[]): Promise<void> {
    const left = this.rows.filter((row) => row.channel !== channel || !tokens.includes(row.token))
    if (channel === SHUFFLE) this.shuffled += this.rows.length - left.length
    this.rows = left
  }

  async shuffleCount(): ReturnType<Outbox['shuffleCount']> {
    return { generation: this.#claimed().generation, entries: this.shuffled }
  }

  async backlog(): ReturnType<Outbox['backlog']> {
    const [first, last] = [this.rows[0], this.rows.at(-1)]
    const bytes = this.rows.reduce((sum, { payload }) => sum + payload.length, 0)
    return { bytes, span: first && last && [first.id, last.id] }
  }

  async epochs(): ReturnType<Outbox['epochs']> {
    const { newest, inUse } = this.#claimed()
    return { newest, inUse: [...new Set([...inUse, ...this.rows.map(({ epoch }) => epoch)])] }
  }
}
