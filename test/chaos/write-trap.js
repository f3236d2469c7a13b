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
  atNextInsert(table, strike) {
    return this.#at(new RegExp(`(INSERT INTO|COPY) \\S*\\b${table}\\b`), strike)
  }

  /** The same for a merge of state, when it holds its locks and is about to delete its inputs. */
  atNextMerge(strike) {
    return this.#at(/DELETE FROM \S*state_segments/, strike)
  }

  async #at(pattern, strike) {
    this.#armed = { pattern, strike }
    const hasStruck = await within(10_000, () => !this.#armed)
    this.#armed = undefined
    return hasStruck
  }
}
