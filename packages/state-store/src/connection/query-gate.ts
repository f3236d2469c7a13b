import type { Client, QueryConfig } from 'pg'

type Callback = (error: unknown, result?: unknown) => void

/**
 * Stands in for the connection when users' code gets a knex handle. It passes queries on one by one, and only between
 * `open` and `shut`, so that no query can arrive after the batch's transaction.
 */
export class QueryGate {
  sent = 0
  answered = 0
  /** The last error, other than the refusals that follow it in a failed transaction. */
  lastFailure: unknown
  readonly #client: Client
  #open = false
  #ended = false
  #queue: Promise<void> = Promise.resolve()

  constructor(client: Client) {
    this.#client = client
  }

  open(): void {
    this.#open = true
    this.#client.connection.on('readyForQuery', this.#onReady)
  }

  /** Waits for queries in flight. Returns whether one of them has ended the transaction. */
  async shut(): Promise<boolean> {
    this.#open = false
    await this.#queue
    this.#client.connection.off('readyForQuery', this.#onReady)
    return this.#ended
  }

  query(config: QueryConfig, callback?: Callback): void {
    if (!callback) throw new Error("Streaming queries are not supported in a batch's transaction")
    if (!this.#open) {
      const fromKnex = config.text === 'BEGIN;' || config.text === 'COMMIT;'
      callback(fromKnex ? null : new Error("The batch's transaction is over"), { rows: [] })
      return
    }
    this.sent++
    this.#queue = this.#queue.then(() => this.#send(config, callback))
  }

  async #send(config: QueryConfig, callback: Callback): Promise<void> {
    try {
      if (this.#ended) throw new Error("The batch's transaction was ended by an earlier query")
      const result = await this.#client.query(config)
      this.answered++
      callback(null, result)
    } catch (error) {
      if ((error as { code?: string }).code !== '25P02') this.lastFailure = error
      // pg reports an error before the server says whether the transaction is still open.
      await this.#client.query('').catch(() => {})
      this.answered++
      callback(error)
    }
  }

  readonly #onReady = ({ status }: { status: string }): void => {
    if (status === 'I') this.#ended = true
  }
}
