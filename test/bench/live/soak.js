import { setTimeout as sleep } from 'node:timers/promises'
import { underLoad } from './load.js'

const SECONDS = 30 * 60
const SAMPLES_PER_THIRD = 60

const TABLE_SIZES = `
  SELECT sum(pg_total_relation_size(relid)) FILTER (WHERE schemaname = 'onceward') / 1e6 AS store,
         sum(pg_total_relation_size(relid)) FILTER (WHERE relname = 'balances') / 1e6 AS output,
         sum(n_dead_tup) AS dead
  FROM pg_stat_user_tables`

/** The highest value of each figure in each third of the run. The keys are fixed, so any growth is waste. */
export function measureSoak(bench, entry) {
  const seconds = SECONDS * bench.scale
  return underLoad(bench, entry, { seconds }, async ({ db, usage, throwIfFailed }) => {
    const highest = {}
    for (const third of ['first', 'middle', 'last']) {
      for (let sample = 0; sample < SAMPLES_PER_THIRD; sample++) {
        await sleep((1000 * seconds) / 3 / SAMPLES_PER_THIRD)
        throwIfFailed()
        const [{ store, output, dead }] = await db.rows(TABLE_SIZES)
        const now = {
          'Resident MB': usage().residentMB,
          'Store MB': store,
          'Output MB': output,
          'Dead rows': dead,
        }
        for (const [figure, value] of Object.entries(now)) {
          const label = `${figure}, ${third} third`
          highest[label] = Math.max(highest[label] ?? 0, Number(value))
        }
      }
    }
    return Object.fromEntries(
      Object.entries(highest).sort(([a], [b]) => a.split(',')[0].localeCompare(b.split(',')[0])),
    )
  })
}
