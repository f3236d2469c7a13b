import { type Decoder, pipeline, text } from '@onceward/core'
import { files } from '@onceward/sink-files'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'
import { hourOf, parseTime } from './time.ts'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC = 'logs', OUTPUT_DIR, DELAY_MINUTES = '30' } = process.env

if (!OUTPUT_DIR) throw new Error('Set OUTPUT_DIR to a path, or to a webhdfs:// or s3:// URL')
if (!/^\d+(\.\d+)?$/.test(DELAY_MINUTES)) throw new Error('DELAY_MINUTES must be a number of minutes')
const DELAY_MS = Number(DELAY_MINUTES) * 60_000

const asText = text()

/** Keeps the line's own text, so what is filed is what was sent. */
const logLine: Decoder<{ line: string; user: string; time: number }> = {
  decode(bytes, start, end) {
    const line = asText.decode(bytes, start, end)
    const { user, time } = JSON.parse(line) ?? {}
    if (typeof user !== 'string' || typeof time !== 'string') throw new Error('user and time must be strings')
    return { line, user, time: parseTime(time) }
  },
}

const router = pipeline('log-router', {
  store: postgresStore(DATABASE_URL),
  trigger: { every: '1s' },
  onBadRecord: 'dead-letter',
  // A batch costs a file for each directory, however few lines it has, so small batches would not be quicker.
  backpressure: { target: '5s', minRecords: 10_000 },
  limits: { maxRecords: 500_000, maxBytes: 64 * 1024 * 1024 },
})

// A server other than AWS's seldom has a host name for each bucket.
const forcePathStyle = Boolean(process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL)

router.from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], startAt: 'earliest', value: logLine })).to(
  files(OUTPUT_DIR, { name: 'logs', s3: { forcePathStyle } }).text({
    line: ({ value }) => value.line,
    directory({ value: { user, time }, timestamp }) {
      const { year, month, day, hour } = hourOf(time)
      return [user, year, month, day, hour, timestamp - time > DELAY_MS ? 'delay' : 'normal']
    },
  }),
)

export default router
