import { nullable, pipeline, text } from '@onceward/core'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'
import { uniqueName } from '../../support/database.js'
import { until } from '../../support/until.js'

const logger = { debug() {}, info() {}, warn() {}, error() {} }

export const drain = async (app, options) => (await app.start({ ...options, logger, drain: true })).done

export async function runUntil(app, condition, options) {
  const run = await app.start({ ...options, logger })
  await until(() => run.status.state === 'failed' || condition()).finally(() => run.stop())
}

/** Their committed records as text, and the id of each topic. */
export async function readTopics({ db, brokers }, topics) {
  const app = pipeline(uniqueName('probe'), { store: postgresStore(db.url, { schema: 'probe' }) })
  const records = []
  app
    .from(kafka({ brokers, topics, key: nullable(text()), value: text(), mirrorGroup: false }))
    .foreachBatch('note', (items) => records.push(...items), { idempotent: false })
  await drain(app)
  const rows = await db.rows(
    `SELECT topic, split_part(fingerprint, '/', 1) AS id FROM probe.offsets WHERE pipeline = $1`,
    [app.name],
  )
  return { records, ids: new Map(rows.map(({ topic, id }) => [topic, id])) }
}
