// A ledger whose operator can be renamed, as in an upgrade.
import { json, pipeline } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC, OPERATOR = 'balance' } = process.env

const TABLES = `
  CREATE TABLE IF NOT EXISTS entries (id integer);
  CREATE TABLE IF NOT EXISTS balances (account text PRIMARY KEY, cents bigint)`

const app = pipeline('payments', { store: postgresStore(DATABASE_URL, { setup: (trx) => trx.raw(TABLES) }) })
const payments = app
  .from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], startAt: 'earliest', value: json() }))
  .values()
payments.map(({ id }) => ({ id })).to(table('entries').insert())
payments
  .keyBy(({ account }) => account)
  .aggregate(OPERATOR, { initial: () => 0n, add: (sum) => sum + 1n })
  .map(([account, cents]) => ({ account, cents }))
  .to(table('balances').upsert({ key: ['account'] }))

export default app
