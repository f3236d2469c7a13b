// Sums each account's payments by the hour, into a column that a large sum does not fit.
import { json, pipeline } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC } = process.env

const TABLES = 'CREATE TABLE IF NOT EXISTS totals (account text, hour timestamptz, cents integer)'

const app = pipeline('hourly', {
  store: postgresStore(DATABASE_URL, { setup: (trx) => trx.raw(TABLES) }),
  onBadRecord: 'dead-letter',
})
app
  .from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], startAt: 'earliest', value: json() }))
  .values()
  .eventTime('paid', { time: ({ at }) => new Date(at), idleAfter: '1h' })
  .keyBy(({ account }) => account)
  .eventWindow(
    'per-hour',
    { initial: () => 0n, add: (sum, { cents }) => sum + BigInt(cents) },
    { tumbling: '1h' },
  )
  .map(({ key, start, value }) => ({ account: key, hour: start, cents: value }))
  .to(table('totals').insert())

export default app
