import { hash } from 'node:crypto'
import { json, pipeline } from '@onceward/core'
import { table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'

/** The running sum, with `hashes` rounds of SHA-256 for each record. */
export function sums({ brokers, databaseUrl, topic, hashes = 0, ...options }) {
  const app = pipeline('sums', { store: postgresStore(databaseUrl, { keepBatches: 1e6 }), ...options })
  const isGenuine = ({ id }) => {
    let digest = id
    for (let round = 0; round < hashes; round++) digest = hash('sha256', digest)
    return digest.length > 0
  }
  app
    .from(kafka({ brokers, topics: [topic], value: json() }))
    .values()
    .filter(isGenuine)
    .keyBy((payment) => payment.account)
    .aggregate('sum', {
      initial: () => 0,
      add: (sum, payment) => sum + payment.cents,
      merge: (a, b) => a + b,
    })
    .map(([account, cents]) => ({ account, cents }))
    .to(table('balances').upsert({ key: ['account'] }))
  return app
}
