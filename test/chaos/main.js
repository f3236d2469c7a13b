import { parseArgs } from 'node:util'
import { startArena } from './arena.js'
import { BROKEN_STORES } from './broken-stores.js'
import { runChaos } from './chaos.js'
import { APPS } from './group/apps.js'
import { runGroupChaos } from './group/chaos.js'

const { values: options } = parseArgs({
  options: {
    minutes: { type: 'string' },
    faults: { type: 'string' },
    seed: { type: 'string', default: '1' },
    only: { type: 'string' },
    variant: { type: 'string' },
    namespaces: { type: 'boolean', default: false },
  },
})
const RUNS = ['single', ...Object.keys(APPS)]
const { variant, namespaces } = options
const runs = options.only?.split(',') ?? (variant ? ['single'] : namespaces ? Object.keys(APPS) : RUNS)
const minutes = Number(options.minutes ?? (options.faults ? Number.POSITIVE_INFINITY : 5))
const maxFaults = Number(options.faults ?? Number.POSITIVE_INFINITY)
const seed = Number(options.seed)
const isKnown = runs.every((run) => RUNS.includes(run)) && (!variant || BROKEN_STORES[variant])
if (!(minutes > 0 && maxFaults > 0 && Number.isInteger(seed) && isKnown)) {
  const variants = Object.keys(BROKEN_STORES).join('|')
  console.error(
    `Usage: npm run chaos -- [--minutes M] [--faults N] [--seed S] [--only ${RUNS}] [--namespaces] [--variant ${variants}]`,
  )
  process.exit(2)
}

function print({ passed, faults, faultsByKind, inconsistent, crashes, ...counts }) {
  const spaced = (name) => name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`)
  const lines = [
    ['faults', faults],
    ...Object.entries(faultsByKind).map(([kind, count]) => [`  ${kind}`, count]),
    ...Object.entries(counts).map(([name, count]) => [spaced(name), count]),
    ['inconsistent snapshots', inconsistent.length],
  ]
  for (const [label, count] of lines) console.log(`${label.padEnd(28)}${String(count).padStart(10)}`)
  for (const problem of [...inconsistent.slice(0, 3), ...crashes]) console.log(problem)
  console.log(passed ? 'PASSED\n' : 'FAILED\n')
}

const arena = await startArena()
try {
  for (const run of runs) {
    const started = Date.now()
    const elapsed = () => (Date.now() - started) / 60_000
    // The minutes are shared out among the runs. The faults are for each.
    const enough = (faults) => {
      if (faults > 0 && faults % 50 === 0)
        console.error(`${faults} faults after ${elapsed().toFixed(1)} minutes`)
      return faults >= maxFaults || elapsed() >= minutes / runs.length
    }
    const result = await (run === 'single'
      ? runChaos(arena, { seed, enough, variant })
      : runGroupChaos(arena, { seed, enough, app: run, namespaces }))
    console.log(
      `${run === 'single' ? 'One worker' : `${run} on a group`}, seed ${seed}, ${elapsed().toFixed(1)} minutes`,
    )
    print(result)
    if (!result.passed) process.exitCode = 1
  }
} finally {
  await arena.stop()
}
