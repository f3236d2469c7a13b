import { readFileSync } from 'node:fs'

/** The high-water mark of this program. getrusage would count what the parent held when it forked. */
function peakResidentBytes() {
  if (process.platform !== 'linux') return process.resourceUsage().maxRSS * 1024
  return 1024 * Number(/VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1])
}

/** Call it when connected. Call what it returns when the last record is committed. */
export function startMeasuring() {
  const startupMs = performance.now()
  const cpuBefore = process.cpuUsage()
  return ({ finishedAt = performance.now(), ...more } = {}) => {
    const { user, system } = process.cpuUsage(cpuBefore)
    const measured = { startupMs, runMs: finishedAt - startupMs, cpuSeconds: (user + system) / 1e6 }
    console.log(JSON.stringify({ ...measured, ...more, peakBytes: peakResidentBytes() }))
  }
}

export async function drainAndReport(pipeline) {
  let lastCommitAt
  pipeline.on('batch', (batch) => {
    lastCommitAt = performance.now()
    if (process.env.BENCH_TRACE) console.error(batch.records, batch.phases)
  })
  const run = await pipeline.start({ drain: true })
  const report = startMeasuring()
  await run.done
  report({ finishedAt: lastCommitAt })
}
