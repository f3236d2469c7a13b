import { json, pipeline } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'
import { storedSums } from '../large-state/stored-sums.js'
import { LARGE_STATE_JOBS } from './large-state-jobs.js'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC, JOB, WINDOW_MS, DELAY_MS, BENCH_TRACE } = process.env

function fromPayments(build, options) {
  const app = pipeline(JOB, { store: postgresStore(DATABASE_URL), ...options })
  build(app.from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC], value: json() })).values())
  return app
}

const toEntries = (payments) => payments.to(table('entries').insert({ columns: ['id', 'account', 'cents'] }))

const toBalances = (payments, aggregator) =>
  payments
    .keyBy((payment) => payment.account)
    .aggregate('sum', aggregator)
    .map(([account, cents]) => ({ account, cents }))
    .to(table('balances').upsert({ key: ['account'] }))

const JOBS = {
  sum: () =>
    fromPayments((payments) =>
      toBalances(payments, { initial: () => 0, add: (sum, { cents }) => sum + cents }),
    ),
  rows: () => fromPayments(toEntries),
  window: () =>
    fromPayments((payments) =>
      payments
        .eventTime('paid-at', { time: (payment) => payment.time, maxDelay: `${DELAY_MS}ms` })
        .keyBy((payment) => payment.account)
        .eventWindow('count', { initial: () => 0, add: (count) => count + 1 }, { tumbling: `${WINDOW_MS}ms` })
        .map(({ key, start, value }) => ({ account: key, start: Number(start), payments: value }))
        .to(table('counts').insert()),
    ),
  ledger: () =>
    fromPayments(
      (payments) => {
        toEntries(payments)
        toBalances(payments, {
          initial: () => 0n,
          add: (sum, payment) => sum + BigInt(payment.cents) + BigInt(payment.fee ?? 0),
        })
      },
      { onBadRecord: 'dead-letter' },
    ),
  'stored-sums': () =>
    storedSums({
      brokers: KAFKA_BROKERS,
      databaseUrl: DATABASE_URL,
      topics: JSON.parse(process.env.TOPICS),
      isFilling: 'FILLING' in process.env,
    }),
  async 'log-router'() {
    const { tsImport } = await import('tsx/esm/api')
    return (await tsImport('../../../packages/examples/log-router/pipeline.ts', import.meta.url)).default
  },
}

const app = JOB in JOBS ? await JOBS[JOB]() : fromPayments(LARGE_STATE_JOBS[JOB])
let committed = 0
app.on('claim', () => console.log('claimed'))
app.on('batch', ({ records, phases }) => {
  committed += records
  console.log(`committed ${committed}`)
  if (BENCH_TRACE) console.error(records, phases)
})
await (await app.start()).done
