// The ledger, and every kind of commit that moves no offset: wall timers, event timers, windows that close on idle
// partitions, and replayed dead letters. No table but `unpaid` has a unique key, so a duplicate would show.
import { reconfigure } from '@onceward/core/internal'
import { table } from '@onceward/sink-postgres'
import { BROKEN_STORES } from './broken-stores.js'
import { buildLedger } from './ledger.js'
import { SMALL_STATE } from './small-state.js'
import { followClockShifts, readSwitch } from './switches.js'

const { VARIANT, WAIT_FOR_REPLICAS, SWITCHES } = process.env
const PAYOUT_EVERY_MS = 200

const TABLES = `
  CREATE TABLE IF NOT EXISTS payouts (shop text, serial int, cents bigint, batch_ms bigint, written_at timestamptz DEFAULT now());
  CREATE TABLE IF NOT EXISTS unpaid (shop text PRIMARY KEY, cents bigint);
  CREATE TABLE IF NOT EXISTS receipts (id text, at bigint, cents bigint);
  CREATE TABLE IF NOT EXISTS takings (shop text, start bigint, cents bigint);
  CREATE TABLE IF NOT EXISTS late_payments (id text)`

followClockShifts(SWITCHES)

const { ledger, payments } = buildLedger({
  tables: TABLES,
  storeOptions: WAIT_FOR_REPLICAS ? { waitForReplicas: Number(WAIT_FOR_REPLICAS) } : {},
  // Only workers get a broken store. Commands need the whole of the real one.
  wrapStore: process.argv.includes('run') ? BROKEN_STORES[VARIANT] : undefined,
  // A timeout would make the worker drop its cache, and so hide what a broken store lets it do.
  ...(VARIANT && { timeout: '1m' }),
  onBadRecord: 'dead-letter',
  admit(payment) {
    if (payment.heldUntil && payment.heldUntil > readSwitch(SWITCHES, 'releases'))
      throw new Error('It is held')
    return payment
  },
})

// Each shop is paid what it has taken, even nothing, so there is always a commit to come.
const schedulePayout = (shop) =>
  shop.setTimer('wall', shop.now - (shop.now % PAYOUT_EVERY_MS) + PAYOUT_EVERY_MS)
const settlements = payments
  .keyBy(({ shop }) => shop)
  .process('payout', {
    onItem({ cents }, shop) {
      if (!shop.state) schedulePayout(shop)
      shop.state ??= { serial: 0, unpaid: 0 }
      shop.state.unpaid += cents
      shop.emit({ unpaid: { shop: shop.key, cents: shop.state.unpaid } })
    },
    onTimer(_timer, shop) {
      const { serial, unpaid } = shop.state
      shop.state = { serial: serial + 1, unpaid: 0 }
      shop.emit({
        payout: { shop: shop.key, serial: serial + 1, cents: unpaid, batch_ms: shop.now },
        unpaid: { shop: shop.key, cents: 0 },
      })
      schedulePayout(shop)
    },
  })
settlements.flatMap(({ payout }) => (payout ? [payout] : [])).to(table('payouts').insert())
settlements.map(({ unpaid }) => unpaid).to(table('unpaid').upsert({ key: ['shop'] }))

const timed = payments
  .filter(({ at }) => at !== undefined)
  .eventTime('time', { time: ({ at }) => at, idleAfter: '100ms' })

timed
  .keyBy(({ id }) => id)
  .process('receipt', {
    onItem({ at, cents }, payment) {
      payment.state = { at, cents }
      payment.setTimer('event', at + 150)
    },
    onTimer(_timer, payment) {
      payment.emit({ id: payment.key, ...payment.state })
      payment.state = undefined
    },
  })
  .to(table('receipts').insert())

const takings = timed
  .keyBy(({ shop }) => shop)
  .eventWindow('takings', { initial: () => 0, add: (sum, { cents }) => sum + cents }, { tumbling: '1h' })
takings
  .map(({ key, start, value }) => ({ shop: key, start: start.getTime(), cents: value }))
  .to(table('takings').insert())
takings
  .late()
  .map(([, { id }]) => ({ id }))
  .to(table('late_payments').insert())

// Merges have a fence and a counter of their own, which would make up for what a broken store lacks.
const NO_MERGES = { runTuning: { ...SMALL_STATE.runTuning, mergeWidth: Number.POSITIVE_INFINITY } }

export default reconfigure(ledger, () => (VARIANT ? NO_MERGES : SMALL_STATE))
