// Sums by key and ten seconds of event time. The tables have no unique key, so a duplicate would show.
import { json, pipeline } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC } = process.env
const TABLES = `
  CREATE TABLE IF NOT EXISTS windows (key text, start bigint, total bigint);
  CREATE TABLE IF NOT EXISTS late (key text, at bigint, n bigint)`

const app = pipeline('windows', { store: postgresStore(DATABASE_URL, { setup: (trx) => trx.raw(TABLES) }) })
const totals = app
  .from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], value: json() }))
  .values()
  .eventTime('time', { time: ({ at }) => at, maxDelay: '2s', idleAfter: false })
  .filter(({ key }) => key !== undefined)
  .keyBy(({ key }) => key)
  .eventWindow('total', { initial: () => 0, add: (total, { n }) => total + n }, { tumbling: '10s' })
totals
  .map(({ key, start, value }) => ({ key, start: start.getTime(), total: value }))
  .to(table('windows').insert())
totals.late().values().to(table('late').insert())

export default app
