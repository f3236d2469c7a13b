import { manage } from '@onceward/core'
import { createDatabase } from '../../support/database.js'
import { seededRandom } from '../../support/random.js'
import { loadTopic } from '../load.js'
import { same } from '../payments.js'
import { steadyRate } from '../throughput.js'
import { KEYS_PER_RANGE, openingCents, storedAccount, storedSums } from './stored-sums.js'
import { withWorker } from './worker.js'

export const CHECKED_KEYS = 200
const LIMIT_SECONDS = 1200

const STORE_BYTES = `
  SELECT sum(pg_total_relation_size(relid)) FROM pg_stat_user_tables WHERE schemaname = 'onceward'`

function* ranges(first, end) {
  for (let from = first; from < end; from += KEYS_PER_RANGE)
    yield { key: from, value: JSON.stringify({ from, until: Math.min(end, from + KEYS_PER_RANGE) }) }
}

/** Payments to any of the first `keys` accounts. They are tallied in `paid`. */
function* payments(records, keys, paid) {
  const random = seededRandom(keys)
  for (let index = 0; index < records; index++) {
    const [serial, cents] = [random.below(keys), 1 + random.below(100_000)]
    paid[serial] += cents
    const account = storedAccount(serial)
    yield { key: account, value: `{"account":"${account}","cents":${cents}}` }
  }
}

function liveBytes(paid) {
  let bytes = paid.length * JSON.stringify(storedAccount(0)).length
  for (let serial = 0; serial < paid.length; serial++)
    for (let sum = openingCents(serial) + paid[serial]; sum >= 1; sum /= 10) bytes++
  return bytes
}

/** Reading every key back would take longer than the run. Every other sampled key is one that was paid. */
async function checkSample(app, paid) {
  const { state } = manage(app)
  const random = seededRandom(1)
  for (let checked = 0; checked < CHECKED_KEYS; checked++) {
    let serial = random.below(paid.length)
    while (checked % 2 === 0 && paid[serial] === 0) serial = random.below(paid.length)
    const account = storedAccount(serial)
    same(account, (await state.get('sum', account))?.value, openingCents(serial) + paid[serial])
  }
}

/** Fills one database to each size in turn, and has a new process work through `records` payments at each. */
export async function measureStoredKeys(bench, tools, { few, many, records }) {
  const { cluster, services } = bench
  const topics = {
    ranges: await cluster.createTopic({ partitions: 1 }),
    payments: await cluster.createTopic({ partitions: 8 }),
  }
  const db = await createDatabase(services.databaseUrl)
  const paid = new Uint32Array(many)

  function run(count, env) {
    const options = { db, job: 'stored-sums', limitSeconds: LIMIT_SECONDS }
    return withWorker(
      bench,
      { ...options, env: { TOPICS: JSON.stringify(topics), ...env } },
      async (worker) => {
        await worker.untilCommitted(count)
        return {
          perSecond: steadyRate(worker.commits, count),
          seconds: worker.seconds(),
          claimToCommit: worker.claimToCommit(),
          peakMB: worker.usage().peakMB,
        }
      },
    )
  }

  async function growTo(keys, from) {
    await loadTopic(tools, ranges(from, keys), { topic: topics.ranges })
    const fill = await run(Math.ceil((keys - from) / KEYS_PER_RANGE), { FILLING: '1' })
    await loadTopic(tools, payments(records, keys, paid), { topic: topics.payments })
    await db.rows('CHECKPOINT')
    const measured = await run(records)
    console.error(`stored-keys: ${JSON.stringify({ keys, fill, measured })}`)
    return { ...measured, fill }
  }

  try {
    const small = await growTo(few, 0)
    const large = await growTo(many, few)
    const storeBytes = await db.number(STORE_BYTES)
    await checkSample(storedSums({ brokers: services.brokers, databaseUrl: db.url, topics }), paid)
    return {
      'Records/s with few keys': small.perSecond,
      'Records/s with many keys': large.perSecond,
      'Peak MB with few keys': small.peakMB,
      'Peak MB with many keys': large.peakMB,
      'Claim to first commit with few keys, s': small.claimToCommit,
      'Claim to first commit with many keys, s': large.claimToCommit,
      'Store MB': storeBytes / 1e6,
      'Live data MB': liveBytes(paid) / 1e6,
      'Filling, s': small.fill.seconds + large.fill.seconds,
      'Peak MB while filling': large.fill.peakMB,
    }
  } finally {
    await db.drop()
    for (const topic of Object.values(topics)) await cluster.deleteTopic(topic)
  }
}
