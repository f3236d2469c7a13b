import { parseArgs } from 'node:util'
import { BROKEN_STORES } from './broken-stores.js'
import { runChaos, startArena } from './chaos.js'

const { values: options } = parseArgs({
  options: {
    minutes: { type: 'string' },
    faults: { type: 'string' },
    seed: { type: 'string', default: '1' },
    variant: { type: 'string' },
  },
})
const minutes = Number(options.minutes ?? (options.faults ? Number.POSITIVE_INFINITY : 5))
const maxFaults = Number(options.faults ?? Number.POSITIVE_INFINITY)
const seed = Number(options.seed)
const { variant } = options
if (!(minutes > 0 && maxFaults > 0 && Number.isInteger(seed)) || (variant && !BROKEN_STORES[variant])) {
  const variants = Object.keys(BROKEN_STORES).join('|')
  console.error(`Usage: npm run chaos -- [--minutes M] [--faults N] [--seed S] [--variant ${variants}]`)
  process.exit(2)
}

const arena = await startArena()
try {
  const started = Date.now()
  const elapsed = () => (Date.now() - started) / 60_000
  const enough = (faults) => {
    if (faults > 0 && faults % 50 === 0)
      console.error(`${faults} faults after ${elapsed().toFixed(1)} minutes`)
    return faults >= maxFaults || elapsed() >= minutes
  }
  const result = await runChaos(arena, { seed, enough, variant })
  const { faultsByKind, inconsistent, crashes, passed } = result
  console.log(`Seed ${seed}, ${elapsed().toFixed(1)} minutes`)
  const lines = {
    faults: result.faults,
    ...Object.fromEntries(Object.entries(faultsByKind).map(([kind, count]) => [`  ${kind}`, count])),
    records: result.records,
    lost: result.lost,
    duplicated: result.duplicated,
    'wrong balances': result.wrongBalances,
    snapshots: result.snapshots,
    'inconsistent snapshots': inconsistent.length,
  }
  for (const [label, count] of Object.entries(lines))
    console.log(`${label.padEnd(28)}${String(count).padStart(10)}`)
  for (const problem of [...inconsistent.slice(0, 3), ...crashes]) console.log(problem)
  console.log(passed ? 'PASSED' : 'FAILED')
  process.exitCode = passed ? 0 : 1
} finally {
  await arena.stop()
}
