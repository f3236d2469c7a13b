// A running sum whose function blocks the thread for as long as a record says.
import { json, pipeline } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC, PARTITIONED } = process.env

const app = pipeline('slow-sum', {
  store: postgresStore(DATABASE_URL, {
    setup: (trx) => trx.raw('CREATE TABLE IF NOT EXISTS sums (key text PRIMARY KEY, total bigint)'),
  }),
  group: { sessionTimeout: '6s' },
})
app
  .from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], value: json(), discoverEvery: '200ms' }))
  .values()
  .filter(
    ({ blockMs = 0 }) =>
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, blockMs) === 'timed-out',
  )
  .keyBy(({ key }) => key, { partitioned: PARTITIONED === 'true' })
  .aggregate('sum', { initial: () => 0, add: (total, { n }) => total + n })
  .map(([key, total]) => ({ key, total }))
  .to(table('sums').upsert({ key: ['key'] }))

export default app
