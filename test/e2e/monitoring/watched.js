// A pipeline file for the tests of `run --port` and `run --drain`. Each batch of two records takes SLOW_MS.
import { setTimeout as sleep } from 'node:timers/promises'
import { pipeline, TransientError, text } from '@onceward/core'
import { sql } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC, SLOW_MS = 0, FAIL_ONCE } = process.env
let failures = FAIL_ONCE ? 1 : 0

const app = pipeline('test', {
  store: postgresStore(DATABASE_URL),
  trigger: { every: '100ms' },
  stuckAfter: '500ms',
  limits: { maxRecords: 2 },
})
app
  .from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], value: text(), mirrorGroup: false }))
  .values()
  .to(
    sql('slow', async () => {
      if (failures-- > 0) throw new TransientError('Once')
      await sleep(Number(SLOW_MS))
    }),
  )

export default app
