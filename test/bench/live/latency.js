import { setTimeout as sleep } from 'node:timers/promises'
import { paymentId } from '../payments.js'
import { RATE, underLoad } from './load.js'

const POLL_MS = 2
const WARM_UP_SECONDS = 20
const MEASURED_SECONDS = 10

// Every tenth row is watched, through an index of those alone, so that watching costs little.
const EVERY = 10
const WATCHED = "id LIKE '%0'"
const INDEX = `CREATE INDEX ON entries (id) WHERE ${WATCHED}`

/** The milliseconds from each watched record's place in the schedule until another connection saw its row. */
async function watchRows({ db, throwIfFailed }, { total, dueAt }) {
  const delays = new Map()
  const client = await db.pool.connect()
  try {
    await client.query('SET enable_seqscan = off; SET enable_bitmapscan = off; SET jit = off')
    const text = `SELECT id FROM entries WHERE ${WATCHED} AND id >= $1`
    for (let oldestUnseen = EVERY; oldestUnseen < total; await sleep(POLL_MS)) {
      throwIfFailed()
      const { rows } = await client.query({ name: 'watch', text, values: [paymentId(oldestUnseen)] })
      const now = performance.timeOrigin + performance.now()
      for (const { id } of rows) {
        const index = Number(id.slice(4))
        if (!delays.has(index)) delays.set(index, now - dueAt(index))
      }
      while (delays.has(oldestUnseen)) oldestUnseen += EVERY
    }
  } finally {
    client.release()
  }
  return delays
}

export function measureLatency(bench, entry) {
  const scale = Math.max(0.1, bench.scale)
  const seconds = scale * (WARM_UP_SECONDS + MEASURED_SECONDS)
  return underLoad(bench, entry, { seconds, tables: INDEX }, async (run, load) => {
    const delays = [...(await watchRows(run, load))]
      .filter(([index]) => index >= scale * WARM_UP_SECONDS * RATE)
      .map(([, delay]) => delay)
      .sort((a, b) => a - b)
    const at = (share) => delays[Math.ceil(share * delays.length) - 1]
    const { cpuSeconds, peakMB } = run.usage()
    return { p50Ms: at(0.5), p99Ms: at(0.99), maxMs: at(1), cpuSeconds, peakMB }
  })
}
