import { json, pipeline } from '@onceward/core'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'
import { scatter } from '../scatter.js'

export const KEYS_PER_RANGE = 1000

export const storedAccount = (serial) => `account-${String(scatter(serial, 1e9)).padStart(9, '0')}`

/** It looks random, so that the stored values compress no better than real ones. */
export function openingCents(serial) {
  const mixed = Math.imul(serial, 0x9e3779b1)
  return 1 + ((Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97) >>> 0) % 100_000)
}

function openAccounts({ from, until }) {
  const payments = []
  for (let serial = from; serial < until; serial++)
    payments.push({ account: storedAccount(serial), cents: openingCents(serial) })
  return payments
}

/** A running sum with no output. Each record of the topic `ranges` opens many accounts, so that filling is quick. */
export function storedSums({ brokers, databaseUrl, topics, isFilling }) {
  // The default limit counts records, and would let a batch of ranges open millions of accounts.
  const options = isFilling ? { limits: { maxRecords: 250_000 / KEYS_PER_RANGE }, backpressure: false } : {}
  const app = pipeline('stored-sums', { store: postgresStore(databaseUrl), ...options })
  const read = (name) => app.from(kafka({ name, brokers, topics: [topics[name]], value: json() })).values()
  read('payments')
    .union(read('ranges').flatMap(openAccounts))
    .keyBy((payment) => payment.account)
    .aggregate('sum', { initial: () => 0, add: (sum, { cents }) => sum + cents })
  return app
}
