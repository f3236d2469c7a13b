// A ledger that keeps dead letters. Until it is FIXED, it refuses amounts that come as text.
import { json, pipeline } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC, FIXED } = process.env

const TABLES = `
  CREATE TABLE IF NOT EXISTS entries (id integer);
  CREATE TABLE IF NOT EXISTS balances (account text PRIMARY KEY, cents bigint)`

const app = pipeline('amounts', {
  store: postgresStore(DATABASE_URL, { setup: (trx) => trx.raw(TABLES) }),
  onBadRecord: 'dead-letter',
  limits: { maxRecords: 50 },
  retry: { maxDelay: '200ms' },
  stuckAfter: '1s',
})
const payments = app
  .from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], startAt: 'earliest', value: json() }))
  .values()
  .map(({ cents = 1, ...payment }) => {
    if (typeof cents !== 'number' && !FIXED) throw new Error(`cents is no number: ${cents}`)
    return { ...payment, cents: BigInt(cents) }
  })
payments.map(({ id }) => ({ id })).to(table('entries').insert())
payments
  .keyBy(({ account }) => account)
  .aggregate('balance', { initial: () => 0n, add: (sum, { cents }) => sum + cents })
  .map(([account, cents]) => ({ account, cents }))
  .to(table('balances').upsert({ key: ['account'] }))

export default app
