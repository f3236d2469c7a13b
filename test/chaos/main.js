import { parseArgs } from 'node:util'
import { startArena } from './arena.js'
import { BROKEN_STORES } from './broken-stores.js'
import { ALL_FAULTS, REPLICATION_MODES, runChaos } from './chaos.js'
import { APPS } from './group/apps.js'
import { ALL_GROUP_FAULTS, runGroupChaos } from './group/chaos.js'

const { values: options } = parseArgs({
  options: {
    minutes: { type: 'string' },
    faults: { type: 'string' },
    seed: { type: 'string', default: '1' },
    only: { type: 'string' },
    replication: { type: 'string' },
    kinds: { type: 'string' },
    variant: { type: 'string' },
    namespaces: { type: 'boolean', default: false },
  },
})
const RUNS = ['single', ...Object.keys(APPS)]
const { variant, namespaces } = options
const MODES = Object.keys(REPLICATION_MODES)
const kinds = options.kinds?.split(',')
const isSingle = variant || kinds || options.replication
const apps = options.only?.split(',') ?? (isSingle ? ['single'] : namespaces ? Object.keys(APPS) : RUNS)
const modes = options.replication?.split(',') ?? (variant ? ['async'] : MODES)
const runs = apps.flatMap((app) =>
  app === 'single' ? modes.map((replication) => ({ replication })) : { app },
)
const minutes = Number(options.minutes ?? (options.faults ? Number.POSITIVE_INFINITY : 5))
const maxFaults = Number(options.faults ?? Number.POSITIVE_INFINITY)
const seed = Number(options.seed)
const isKnown =
  apps.every((app) => RUNS.includes(app)) &&
  modes.every((mode) => MODES.includes(mode)) &&
  (kinds ?? []).every((kind) =>
    apps.every((app) => kind in (app === 'single' ? ALL_FAULTS : ALL_GROUP_FAULTS)),
  ) &&
  (!variant || BROKEN_STORES[variant])
if (!(minutes > 0 && maxFaults > 0 && Number.isInteger(seed) && isKnown)) {
  const variants = Object.keys(BROKEN_STORES).join('|')
  console.error(
    `Usage: npm run chaos -- [--minutes M] [--faults N] [--seed S] [--only ${RUNS}] [--replication ${MODES}] [--kinds KIND,...] [--namespaces] [--variant ${variants}]`,
  )
  console.error(`Kinds of fault: ${Object.keys(ALL_FAULTS).join(', ')}`)
  console.error(`Kinds for groups: ${Object.keys(ALL_GROUP_FAULTS).join(', ')}`)
  process.exit(2)
}

function print({ passed, faults, faultsByKind, lastFault, inconsistent, crashes, ...counts }) {
  const spaced = (name) => name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`)
  const lines = [
    ['faults', faults],
    ...Object.entries(faultsByKind).map(([kind, count]) => [`  ${kind}`, count]),
    ...Object.entries(counts).map(([name, count]) => [spaced(name), count]),
    ['inconsistent snapshots', inconsistent.length],
  ]
  for (const [label, count] of lines) console.log(`${label.padEnd(36)}${String(count).padStart(10)}`)
  for (const problem of [...inconsistent.slice(0, 3), ...crashes]) console.log(problem)
  if (lastFault) console.log(`The last fault was: ${lastFault}`)
  console.log(passed ? 'PASSED\n' : 'FAILED\n')
}

const totals = { faults: 0, realFailovers: 0 }
const arena = await startArena()
try {
  for (const { app, replication } of runs) {
    const started = Date.now()
    const elapsed = () => (Date.now() - started) / 60_000
    // The minutes are shared out among the runs. The faults are for each.
    const enough = (faults) => {
      if (faults > 0 && faults % 50 === 0)
        console.error(`${faults} faults after ${elapsed().toFixed(1)} minutes`)
      return faults >= maxFaults || elapsed() >= minutes / runs.length
    }
    // Each mode gets other faults and other data.
    const runSeed = app ? seed : seed + 1000 * MODES.indexOf(replication)
    const result = await (app
      ? runGroupChaos(arena, { seed, enough, app, namespaces, kinds })
      : runChaos(arena, { seed: runSeed, enough, variant, replication, kinds }))
    const title = app ? `${app} on a group` : `One worker, ${replication} replication`
    console.log(`${title}, seed ${seed}, ${elapsed().toFixed(1)} minutes`)
    for (const name of Object.keys(totals)) totals[name] += result[name] ?? 0
    print(result)
    if (!result.passed) process.exitCode = 1
  }
  const verdict = process.exitCode ? 'FAILED' : 'PASSED'
  console.log(`In all, ${totals.faults} faults with ${totals.realFailovers} real failovers: ${verdict}`)
} finally {
  await arena.stop()
}
