// Payments to an HTTP service, and to a table in the same batch.
import { json, pipeline } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC, TARGET, METHOD, MAX_RECORDS } = process.env

const app = pipeline('to-http', {
  store: postgresStore(DATABASE_URL, {
    setup: (trx) =>
      trx.raw('CREATE TABLE IF NOT EXISTS ledger_entries (id text, account text, cents bigint)'),
  }),
  limits: { maxRecords: Number(MAX_RECORDS) },
  group: { sessionTimeout: '6s' },
})
const payments = app.from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], value: json() })).values()
payments.to(table('ledger_entries').insert())
payments[METHOD]('http', async (items, { key, time, signal }) => {
  const body = JSON.stringify({ time, ids: items.map(({ id }) => id) })
  const response = await fetch(`${TARGET}/${key}`, { method: 'PUT', body, signal })
  if (!response.ok) throw new Error(`The service answered ${response.status}`)
})

export default app
