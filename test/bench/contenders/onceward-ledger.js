import { json, pipeline } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'
import { drainAndReport } from './report.js'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC } = process.env

const ledger = pipeline('ledger', { store: postgresStore(DATABASE_URL), onBadRecord: 'dead-letter' })
const payments = ledger.from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], value: json() })).values()
payments.to(table('entries').insert({ columns: ['id', 'account', 'cents'] }))
payments
  .keyBy((payment) => payment.account)
  .aggregate('sum', {
    initial: () => 0n,
    add: (sum, payment) => sum + BigInt(payment.cents) + BigInt(payment.fee ?? 0),
  })
  .map(([account, cents]) => ({ account, cents }))
  .to(table('balances').upsert({ key: ['account'] }))

await drainAndReport(ledger)
