import { setTimeout as sleep } from 'node:timers/promises'
import { CONTENDERS } from '../contenders.js'
import { startProcesses } from '../processes.js'

const POLL_MS = 20

/** Starts Onceward on a database that outlives it, hands the worker to `work`, and ends it with SIGKILL. */
export async function withWorker({ services }, { db, job, env, limitSeconds }, work) {
  const launchedAt = performance.now()
  const seconds = () => (performance.now() - launchedAt) / 1000
  const commits = []
  let claimedAt
  const processes = startProcesses(
    CONTENDERS.onceward.launch(),
    { env: { ...process.env, ...env, KAFKA_BROKERS: services.brokers, DATABASE_URL: db.url, JOB: job } },
    (line) => {
      if (line === 'claimed') claimedAt ??= seconds()
      const records = Number(/^committed (\d+)$/.exec(line)?.[1])
      if (records > (commits.at(-1)?.records ?? 0)) commits.push({ records, seconds: seconds() })
    },
  )
  async function until(isDone) {
    while (!(await isDone())) {
      processes.throwIfEnded()
      if (seconds() > limitSeconds)
        throw new Error(
          `It had committed ${commits.at(-1)?.records ?? 0} records at the limit of ${limitSeconds} s`,
        )
      await sleep(POLL_MS)
    }
  }
  return work({
    commits,
    seconds,
    until,
    usage: processes.usage,
    untilCommitted: (records) => until(() => commits.at(-1)?.records >= records),
    claimToCommit: () => commits[0].seconds - claimedAt,
  }).finally(processes.stop)
}
