import { json, pipeline } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'
import { drainAndReport } from './report.js'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC } = process.env

const sums = pipeline('sums', { store: postgresStore(DATABASE_URL) })
sums
  .from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], value: json() }))
  .values()
  .keyBy((payment) => payment.account)
  .aggregate('sum', { initial: () => 0, add: (sum, payment) => sum + payment.cents })
  .map(([account, cents]) => ({ account, cents }))
  .to(table('balances').upsert({ key: ['account'] }))

await drainAndReport(sums)
