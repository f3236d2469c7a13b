// The ledger app, with two more kinds of output, and short timeouts so that faults can follow each other quickly.
import { json, pipeline } from '@onceward/core'
import { files } from '@onceward/sink-files'
import { topic } from '@onceward/sink-kafka'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC, OUTPUT_DIR, OUTPUT_TOPIC } = process.env

const TABLES = `
  CREATE TABLE IF NOT EXISTS ledger_entries (id text, account text, cents bigint);
  CREATE TABLE IF NOT EXISTS ledger_balances (account text PRIMARY KEY, cents bigint)`

/** `tables` creates more tables, `wrapStore` may replace the store, and `admit` sees each payment first. */
export function buildLedger({
  tables = '',
  storeOptions,
  wrapStore = (store) => store,
  admit = (payment) => payment,
  ...options
} = {}) {
  const setup = (trx) => trx.raw(`${TABLES}; ${tables}`)
  const ledger = pipeline('ledger', {
    store: wrapStore(postgresStore(DATABASE_URL, { takeoverTimeout: '300ms', setup, ...storeOptions })),
    timeout: '3s',
    retry: { maxDelay: '300ms', giveUpAfter: '1h' },
    // Small enough that batches overlap after a pause.
    limits: { maxRecords: 200 },
    ...options,
  })

  const payments = ledger
    .from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], value: json() }))
    .values()
    .map(admit)
  payments.to(table('ledger_entries').insert({ columns: ['id', 'account', 'cents'] }))
  payments
    .keyBy((payment) => payment.account)
    .aggregate('balance', { initial: () => 0n, add: (sum, payment) => sum + BigInt(payment.cents) })
    .map(([account, cents]) => ({ account, cents }))
    .to(table('ledger_balances').upsert({ key: ['account'] }))

  if (OUTPUT_DIR) {
    payments.to(
      files(OUTPUT_DIR).text({ line: ({ id }) => id, directory: ({ account }) => [account.at(-1)] }),
    )
    payments.map(({ account, id }) => [account, id]).to(topic(OUTPUT_TOPIC, { brokers: KAFKA_BROKERS }))
  }
  return { ledger, payments }
}
