// What the tables of pipeline.js must hold, worked out from the records alone. It imports nothing from the product.
//
// When a partition goes idle depends on timing, yet the windows must not. So only one partition has event times, and
// they rise. A window is an hour long and its payments lie in its first minutes, out of reach of a watermark that runs
// on with the clock. Only its last payment may lie just before its end. No payment is then ever late.
import { Payments } from '../support/ledger-oracle.js'
import { differences } from './differences.js'

const TIMED_PARTITION = 0
const SHOPS = 4
const HOUR = 3_600_000
const MAX_PAYMENTS_IN_WINDOW = 40
const IDLE_CLOSE_MS = 300

const sumOf = (items) => items.reduce((sum, { cents }) => sum + cents, 0)
const countAndCents = (table) => `(SELECT json_build_array(count(*), coalesce(sum(cents), 0)) FROM ${table})`

const COLUMNS = `
  (SELECT coalesce(json_agg(json_build_array(partition, record_offset)), '[]') FROM onceward.dead_letters) AS letters,
  (SELECT coalesce(sum(cents), 0) FROM (SELECT cents FROM payouts UNION ALL SELECT cents FROM unpaid) AS owed) AS owed_cents,
  (SELECT count(*) FROM (SELECT FROM payouts GROUP BY shop HAVING count(*) <> max(serial)) AS shops) AS misnumbered_shops,
  (SELECT count(*) FROM payouts WHERE to_timestamp(batch_ms / 1000) > written_at + interval '1 minute') AS early_payouts,
  (SELECT count(*) FROM late_payments) AS late_payments,
  ${countAndCents('receipts')} AS receipts, (SELECT max(at) FROM receipts) AS last_receipt,
  ${countAndCents('takings')} AS takings, (SELECT max(start) FROM takings) AS last_window`

/** Payments to shops. Some have event times, and some are held: they are bad records until they are released. */
export class ShopPayments extends Payments {
  snapshot = `SELECT ledger.*, ${COLUMNS} FROM (${this.snapshot}) AS ledger`
  /** A payment with `heldUntil` passes once this has reached it. */
  releases = 0
  /** The open window. */
  #start = Date.UTC(2000, 0, 1)
  #inWindow = 0
  /** By start: each shop's cents, and the offset behind the last payment. */
  #windows = new Map()

  draw() {
    return { ...super.draw(), shop: `s${this.random.below(SHOPS)}` }
  }

  recordOf(payment, partition) {
    if (partition === TIMED_PARTITION) return this.#timedRecord(payment, this.#inWindow * 1000 + 600_000)
    if (this.random.below(50) > 0) return super.recordOf(payment, partition)
    // Some fail their first replay too.
    return super.recordOf({ ...payment, heldUntil: this.releases + 1 + this.random.below(2) }, partition)
  }

  /** A payment that closes all earlier windows, and leaves its own open. */
  openWindow() {
    if (this.#inWindow + 1 === MAX_PAYMENTS_IN_WINDOW) this.#nextWindow()
    return [this.recordOf(this.draw(), TIMED_PARTITION)]
  }

  /** A payment so near the end of its window that the window closes soon after, with no further input. */
  endWindow() {
    const record = this.#timedRecord(this.draw(), HOUR - IDLE_CLOSE_MS)
    this.#nextWindow()
    return [record]
  }

  #timedRecord(payment, msInWindow) {
    const record = super.recordOf({ ...payment, at: this.#start + msInWindow }, TIMED_PARTITION)
    const { shops = new Map() } = this.#windows.get(this.#start) ?? {}
    shops.set(payment.shop, (shops.get(payment.shop) ?? 0) + payment.cents)
    this.#windows.set(this.#start, { shops, until: this.sent[TIMED_PARTITION].length })
    if (++this.#inWindow === MAX_PAYMENTS_IN_WINDOW) this.#nextWindow()
    return record
  }

  #nextWindow() {
    this.#start += HOUR
    this.#inWindow = 0
  }

  inconsistency(snapshot) {
    const { letters, offsets, entries, entry_cents, balance_cents, state_cents } = snapshot
    const held = letters.map(
      ([partition, offset]) => offset < offsets[partition] && this.sent[partition][offset],
    )
    if (!held.every((payment) => payment?.heldUntil))
      return 'a dead letter is of no held payment that was read'
    if (new Set(held).size < held.length) return 'a payment is a dead letter twice'
    // Each payment that was read has had its effects, or else is a dead letter.
    const withHeld = (cents) => Number(cents) + sumOf(held)
    const ledger = {
      ...snapshot,
      entries: Number(entries) + held.length,
      entry_cents: withHeld(entry_cents),
      balance_cents: withHeld(balance_cents),
      state_cents: withHeld(state_cents),
    }
    return super.inconsistency(ledger) ?? this.#payoutProblem(snapshot) ?? this.#eventTimeProblem(snapshot)
  }

  #payoutProblem({ owed_cents, entry_cents, misnumbered_shops, early_payouts }) {
    if (Number(misnumbered_shops) > 0)
      return `the payouts of ${misnumbered_shops} shops have a gap or a repeat`
    if (owed_cents !== entry_cents) return `${owed_cents} cents are paid or unpaid, of ${entry_cents}`
    if (Number(early_payouts) > 0) return `${early_payouts} payouts have a time that is still to come`
  }

  /** Timers fire and windows close in order of time, so the latest row says which others must be there. */
  #eventTimeProblem({ offsets, late_payments, receipts, last_receipt, takings, last_window }) {
    if (Number(late_payments) > 0) return `${late_payments} payments are late`
    const read = this.sent[TIMED_PARTITION].slice(0, offsets?.[TIMED_PARTITION] ?? 0)
    const due = read.filter(({ at }) => at <= Number(last_receipt))
    const closed = [...this.#windows]
      .filter(([start]) => start <= Number(last_window))
      .map(([, window]) => window)
    const rows = closed.reduce((sum, { shops }) => sum + shops.size, 0)
    const wanted = {
      receipts: [due.length, sumOf(due)],
      takings: [rows, sumOf(this.sent[TIMED_PARTITION].slice(0, closed.at(-1)?.until ?? 0))],
    }
    if (closed.at(-1)?.until > read.length) return 'a window has closed before all its payments were read'
    for (const [table, found] of Object.entries({ receipts, takings })) {
      if (String(found) !== String(wanted[table]))
        return `${table} has rows and cents of ${found}, and not ${wanted[table]}`
    }
  }

  async areAllRead(db) {
    return (await db.number('SELECT sum(next_offset) FROM onceward.offsets')) === this.count
  }

  /** For after `endWindow`, and once every held payment has been released and replayed. */
  async audit(db) {
    const all = this.sent.flat()
    const wrongRows = async (columns, from, wanted) =>
      differences(await db.column(`SELECT concat_ws(' ', ${columns}) FROM ${from}`), wanted)
    const shops = [...new Set(all.map(({ shop }) => shop))]
    return {
      ...(await super.audit(db)),
      wrongPayouts: await wrongRows(
        'shop, sum(cents), count(*) - count(DISTINCT serial), max(serial) - count(*)',
        'payouts GROUP BY shop',
        shops.map((shop) => `${shop} ${sumOf(all.filter((payment) => payment.shop === shop))} 0 0`),
      ),
      wrongReceipts: await wrongRows(
        'id, at, cents',
        'receipts',
        this.sent[TIMED_PARTITION].map(({ id, at, cents }) => `${id} ${at} ${cents}`),
      ),
      wrongWindows: await wrongRows(
        'start, shop, cents',
        'takings',
        [...this.#windows].flatMap(([start, { shops }]) =>
          [...shops].map((row) => `${start} ${row.join(' ')}`),
        ),
      ),
      latePayments: await db.number('SELECT count(*) FROM late_payments'),
      deadLettersLeft: await db.number('SELECT count(*) FROM onceward.dead_letters'),
    }
  }
}

export const CLEAN_SHOPS = {
  wrongPayouts: 0,
  wrongReceipts: 0,
  wrongWindows: 0,
  latePayments: 0,
  deadLettersLeft: 0,
}
