import { json, pipeline } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'
import { z } from 'zod'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC = 'payments' } = process.env

const Payment = z.object({ id: z.string(), account: z.string(), cents: z.int() })

// The entries have no unique key on purpose: a duplicate would show.
const TABLES = `
  CREATE TABLE IF NOT EXISTS ledger_entries (id text NOT NULL, account text NOT NULL, cents bigint NOT NULL);
  CREATE TABLE IF NOT EXISTS ledger_balances (account text PRIMARY KEY, cents bigint NOT NULL)`

const ledger = pipeline('ledger', {
  store: postgresStore(DATABASE_URL, { setup: (trx) => trx.raw(TABLES) }),
  onBadRecord: 'dead-letter',
})

const payments = ledger
  .from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], startAt: 'earliest', value: json(Payment) }))
  .values()

payments.to(table('ledger_entries').insert())
payments
  .keyBy((payment) => payment.account)
  .aggregate('balance', {
    initial: () => 0n,
    add: (sum, payment) => sum + BigInt(payment.cents),
    merge: (a, b) => a + b,
  })
  .map(([account, cents]) => ({ account, cents }))
  .to(table('ledger_balances').upsert({ key: ['account'] }))

export default ledger
