import { within } from './within.js'

/** Watches what workers send to PostgreSQL, so that a fault can strike inside a chosen commit. */
export class WriteTrap {
  #armed

  /** For the proxy's `intercept`. It keeps nothing back. */
  see = (_link, chunk) => {
    if (!this.#armed?.pattern.test(chunk.toString('latin1'))) return
    this.#armed.strike()
    this.#armed = undefined
  }

  /** Calls `strike` just before the next insert into `table` reaches the server. Says whether one came in time. */
  async atNextInsert(table, strike, limitMs = 10_000) {
    this.#armed = { pattern: new RegExp(`(INSERT INTO|COPY) \\S*\\b${table}\\b`), strike }
    const hasStruck = await within(limitMs, () => !this.#armed)
    this.#armed = undefined
    return hasStruck
  }
}
