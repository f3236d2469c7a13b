import { setTimeout as sleep } from 'node:timers/promises'
import { CONTENDERS } from './contenders.js'
import { withContender } from './run.js'

export const WARM_UP_SHARE = 0.3
const SETTLE_MS = 15_000
const BURST_SECONDS = 0.15
const SILENCE_SECONDS = 5
const NEARLY_DRY_SHARE = 0.8

const rate = (from, to) => (to.records - from.records) / (to.seconds - from.seconds)

/**
 * From the first commit past the warm-up to the last but one. The last is left out because it waits for a commit
 * interval or a straggling partition. A run with too few commits for that is timed from an earlier one.
 */
function steadyCommits(commits, records) {
  const warm = commits.findIndex((commit) => commit.records >= WARM_UP_SHARE * records)
  if (commits.length - warm >= 3) return commits.slice(warm, -1)
  return commits.length >= 3 ? commits.slice(-3, -1) : [{ records: 0, seconds: 0 }, ...commits].slice(-2)
}

export function steadyRate(commits, records) {
  const steady = steadyCommits(commits, records)
  return rate(steady[0], steady.at(-1))
}

/** Parallel tasks report one checkpoint to the group a moment apart. Only the last report is the whole of it. */
const wholeCommits = (commits) =>
  commits.filter(({ seconds }, index) => !(commits[index + 1]?.seconds - seconds < BURST_SECONDS))

/**
 * Flink reports a checkpoint at its next poll, which for a task that has run dry comes up to ten seconds later.
 * A silence before `fromRecords` is taken for a slow checkpoint, and is timed.
 */
function untilFirstSilence(commits, fromRecords) {
  const after = commits.findIndex(
    ({ records, seconds }, index) =>
      index > 2 && records >= fromRecords && seconds - commits[index - 1].seconds > SILENCE_SECONDS,
  )
  return after < 0 ? commits : commits.slice(0, after)
}

/** Closed windows and published files may follow the last commit by a moment. */
async function checkOnceSettled(check) {
  const deadline = performance.now() + SETTLE_MS
  for (;;) {
    const isLastTry = performance.now() > deadline
    try {
      return await check()
    } catch (error) {
      if (isLastTry) throw error
      await sleep(500)
    }
  }
}

const walPosition = (db) => db.number("SELECT pg_current_wal_lsn() - '0/0'")

/** One run through a preloaded topic. */
export async function measureThroughput(bench, entry) {
  const input = await bench.inputs.get(entry.input)
  const limitSeconds = Math.round((entry.limitSeconds ?? 180) * Math.max(0.5, bench.scale))
  const commits = []
  let warm
  const onCommit = (commit, { usage }) => {
    commits.push(commit)
    if (process.env.BENCH_TRACE) console.error(commit)
    if (commit.records >= WARM_UP_SHARE * input.records) warm ??= { ...commit, ...usage() }
  }
  return withContender(bench, entry, { input, tables: entry.tables, limitSeconds, onCommit }, async (run) => {
    const walBefore = await walPosition(run.db)
    await run.untilCommitted(input.records)
    const { cpuSeconds, peakMB } = run.usage()
    const walMB = ((await walPosition(run.db)) - walBefore) / 1e6
    await run.afterwards()
    await checkOnceSettled(() => entry.check(run, input.expected))
    const { commitsToGroup } = CONTENDERS[entry.contender]
    const dryFrom = entry.largeState ? NEARLY_DRY_SHARE * input.records : 0
    const steady = steadyCommits(
      commitsToGroup ? untilFirstSilence(wholeCommits(commits), dryFrom) : commits,
      input.records,
    )
    const [first, middle, last] = [steady[0], steady[steady.length >> 1], steady.at(-1)]
    return {
      perSecond: rate(first, last),
      lateOverEarly: rate(middle, last) / rate(first, middle),
      steadySeconds: last.seconds - first.seconds,
      timedCommits: steady.length - 1,
      startupSeconds: commits[0].seconds,
      totalSeconds: commits.at(-1).seconds,
      cpuSeconds,
      cpuPerMillion: (1e6 * (cpuSeconds - warm.cpuSeconds)) / (input.records - warm.records),
      peakMB,
      ...(entry.countsWal && { walMB }),
    }
  })
}
