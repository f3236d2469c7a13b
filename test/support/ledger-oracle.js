// What the ledger must hold, worked out from the records alone. It imports nothing from the product.
import { segmentsSql, stateIn } from './read-segments.js'

/** One statement, so one snapshot of output, state and offsets. */
const SNAPSHOT = `
  SELECT count(*) AS entries, coalesce(sum(cents), 0) AS entry_cents,
    (SELECT coalesce(sum(cents), 0) FROM ledger_balances) AS balance_cents,
    ${segmentsSql('balance')} AS state,
    (SELECT json_object_agg(partition, next_offset) FROM onceward.offsets WHERE source = 'kafka') AS offsets,
    EXISTS (SELECT FROM onceward.offsets WHERE source <> 'kafka') AS shuffles
  FROM ledger_entries`

const centsIn = (segments) =>
  [...stateIn(segments).values()].reduce((sum, value) => sum + Number(JSON.parse(value).$bigint), 0)

/** Payments that remember where they went, so that any prefix of the input can be summed. */
export class Payments {
  /** By partition, in the order sent. */
  sent
  /** The query whose row `inconsistency` judges. */
  snapshot = SNAPSHOT
  #count = 0

  constructor(random, partitions, accounts = 500) {
    this.random = random
    this.accounts = accounts
    this.sent = Array.from({ length: partitions }, () => [])
  }

  get count() {
    return this.#count
  }

  /** Records for the producer. Accounts are spread over all partitions. */
  next(count) {
    return Array.from({ length: count }, () => {
      const payment = this.draw()
      return this.recordOf(payment, this.random.below(this.sent.length))
    })
  }

  draw() {
    const { below } = this.random
    return { id: `p${this.#count++}`, account: `a${below(this.accounts)}`, cents: below(200_001) - 100_000 }
  }

  /** Notes the payment as sent. */
  recordOf(payment, partition) {
    const before = this.sent[partition].at(-1)?.runningCents ?? 0
    this.sent[partition].push({ ...payment, runningCents: before + payment.cents })
    return { partition, value: JSON.stringify(payment) }
  }

  /** Says what is wrong with a snapshot, if anything. Offsets count records, as the topic has no holes. */
  inconsistency({ entries, entry_cents, balance_cents, state_cents, offsets, shuffles }) {
    const prefixes = Object.entries(offsets ?? {})
    const records = prefixes.reduce((sum, [, offset]) => sum + offset, 0)
    const cents = prefixes.reduce(
      (sum, [partition, offset]) => sum + (this.sent[partition][offset - 1]?.runningCents ?? 0),
      0,
    )
    const found = [entries, entry_cents, balance_cents, state_cents].map(Number)
    // Behind a shuffle, balances and state trail the entries, but never each other.
    const later = shuffles ? found[3] : cents
    const wanted = [records, cents, later, later]
    return found.some((value, index) => value !== wanted[index])
      ? `found ${found}, but the offsets imply ${wanted}`
      : undefined
  }

  /** Compares the final tables with everything sent. */
  async audit(db) {
    const all = this.sent.flat()
    const copies = new Map()
    const entries = await db.rows('SELECT id, account, cents FROM ledger_entries')
    for (const { id, account, cents } of entries) {
      const entry = `${id} ${account} ${cents}`
      copies.set(entry, (copies.get(entry) ?? 0) + 1)
    }
    const lost = all.filter(({ id, account, cents }) => !copies.has(`${id} ${account} ${cents}`)).length

    const balances = new Map()
    for (const { account, cents } of all) balances.set(account, (balances.get(account) ?? 0) + cents)
    const stored = new Map(
      (await db.rows('SELECT * FROM ledger_balances')).map((row) => [row.account, Number(row.cents)]),
    )
    const accounts = new Set([...balances.keys(), ...stored.keys()])
    const wrongBalances = [...accounts].filter(
      (account) => balances.get(account) !== stored.get(account),
    ).length
    return { lost, duplicated: entries.length - (all.length - lost), wrongBalances }
  }
}

/** Takes snapshots until it is stopped. Those that fail, as before the tables exist, do not count. */
export function watchSnapshots(db, payments, everyMs = 50) {
  const result = { snapshots: 0, inconsistent: [] }
  let watching = true
  const done = (async () => {
    while (watching) {
      const [snapshot] = await db.rows(payments.snapshot).catch(() => [])
      const problem =
        snapshot && payments.inconsistency({ ...snapshot, state_cents: centsIn(snapshot.state) })
      if (snapshot) result.snapshots++
      if (problem) result.inconsistent.push(problem)
      await new Promise((resolve) => setTimeout(resolve, everyMs))
    }
  })()
  return {
    result,
    async stop() {
      watching = false
      await done
      return result
    },
  }
}

export const CLEAN_AUDIT = { lost: 0, duplicated: 0, wrongBalances: 0 }
