import { delimited, pipeline, type Source } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { file } from '@onceward/source-files'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'
import { z } from 'zod'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC = 'page-visits', INPUT_FILE } = process.env

// A page that the table cannot hold, or an infinite score, would stop the pipeline as a failed result.
// Refused here, the one record becomes a dead letter.
const Visit = z.object({
  page: z.string().refine((page) => page !== '' && !page.includes('\0') && Buffer.byteLength(page) <= 2600),
  clicks: z.number().min(0).max(1e12),
  minutes: z.number().min(0).max(1e12),
  like: z.literal([-1, 0, 1]),
})

const value = delimited({
  separator: '|',
  fields: { page: 'text', clicks: 'number', minutes: 'number', like: 'number' },
  schema: Visit,
})

const visits: Source<{ value: z.infer<typeof Visit> }> = INPUT_FILE
  ? file({ path: INPUT_FILE, value })
  : kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], startAt: 'earliest', value })

const TABLES = `
  CREATE TABLE IF NOT EXISTS page_popularity (page text PRIMARY KEY, score double precision NOT NULL);
  CREATE TABLE IF NOT EXISTS top_pages (rank int PRIMARY KEY, page text NOT NULL, score double precision NOT NULL)`

const popularity = pipeline('page-popularity', {
  store: postgresStore(DATABASE_URL, { setup: (trx) => trx.raw(TABLES) }),
  trigger: { every: '1s' },
  onBadRecord: 'dead-letter',
})

const scores = popularity
  .from(visits)
  .values()
  .keyBy((visit) => visit.page)
  .aggregate('score', {
    initial: () => 0,
    add: (score, { clicks, minutes, like }) => score + (0.8 * clicks + 0.8 * minutes + like),
    merge: (a, b) => a + b,
  })

scores.map(([page, score]) => ({ page, score })).to(table('page_popularity').upsert({ key: ['page'] }))
scores
  .runningTop('top-ten', { count: 10, by: (score) => score })
  .flatMap((ranking) => ranking.map(([page, score], index) => ({ rank: index + 1, page, score })))
  .to(table('top_pages').upsert({ key: ['rank'] }))

export default popularity
