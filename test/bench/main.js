import { cpus } from 'node:os'
import { parseArgs } from 'node:util'
import { startServices } from '@onceward/dev-services'
import { connectCluster } from '../support/cluster.js'
import { startJavaClient } from '../support/java-client.js'
import { CONTENDERS } from './contenders.js'
import { sharedInputs } from './inputs.js'
import { mediansOf, readResults, saveResult, summarize } from './results.js'
import { markdown } from './tables.js'
import { WARM_UP_SHARE } from './throughput.js'
import { workloads } from './workloads.js'

const { values: options } = parseArgs({
  options: {
    only: { type: 'string' },
    runs: { type: 'string', default: '3' },
    scale: { type: 'string', default: '1' },
    save: { type: 'string' },
    json: { type: 'boolean', default: false },
  },
})
const [runs, scale] = [Number(options.runs), Number(options.scale)]
const all = workloads(scale)
const only = options.only?.split(',') ?? []
const known = ['races', ...all.map(({ name }) => name), ...Object.keys(CONTENDERS)]
if (!only.every((name) => known.includes(name)) || !(runs >= 1 && scale > 0)) {
  console.error(
    'Usage: npm run bench -- [--only NAME,NAME] [--runs N] [--scale SHARE] [--save FILE] [--json]',
  )
  console.error(`Workloads and contenders: ${known.join(', ')}`)
  process.exit(2)
}
if (process.platform !== 'linux') {
  console.error("The benchmark reads CPU time and memory from Linux's /proc. Run it on Linux.")
  process.exit(2)
}

const contenders = only.filter((name) => name in CONTENDERS)
const isWanted = ({ contender, onRequest }) =>
  contenders.length > 0 ? contenders.includes(contender) : !onRequest
const named = all.filter(({ name, race }) => only.includes(name) || (race && only.includes('races')))
const chosen =
  named.length > 0 ? named : all.filter(({ race, onRequest }) => (only.length > 0 ? race : !onRequest))

const machine = `${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}`
const startedAt = new Date().toISOString()

function createBench(services) {
  const cluster = connectCluster(services.brokers)
  const installed = {}
  return {
    services,
    cluster,
    runs,
    scale,
    inputs: sharedInputs(cluster),
    install(name) {
      installed[name] ??= CONTENDERS[name].install?.().catch(({ message }) => {
        throw new Error(`It could not be installed: ${message}`)
      })
      return installed[name]
    },
    async withTools(measure) {
      const java = await startJavaClient(services.brokers)
      return measure(services, { cluster, java }, runs).finally(java.stop)
    },
  }
}

function describe({ name, contender, job, input }) {
  const { title, guarantee, baseline } = CONTENDERS[contender]
  const identity = name === contender ? { title, guarantee: guarantee?.(job), baseline } : { title: name }
  return { ...identity, records: input?.records, startedAt }
}

/** Runs are interleaved, so that a slow minute does not fall on one entry alone. One failure drops an entry. */
async function race(bench, { name, measure }, entries) {
  const outcomes = entries.map((entry) => ({ entry, measured: [], error: undefined }))
  for (let round = 1; round <= runs; round++) {
    for (const outcome of outcomes.filter(({ error }) => !error)) {
      const label = `${name}: ${outcome.entry.name}, run ${round}`
      try {
        const figures = await measure(bench, outcome.entry)
        outcome.measured.push(figures)
        const rounded = Object.entries(figures).map(
          ([field, value]) => `${field} ${Number(value.toFixed(1))}`,
        )
        console.error(`${label}: ${rounded.join(', ')}`)
      } catch (error) {
        outcome.error = error.message
        console.error(`${label} FAILED: ${error.message}`)
        if (outcome.entry.contender === 'onceward') process.exitCode = 1
      }
    }
  }
  const result = ({ entry, measured, error }) => ({
    ...describe(entry),
    ...(error ? { error } : summarize(measured)),
  })
  return Object.fromEntries(outcomes.map((outcome) => [outcome.entry.name, result(outcome)]))
}

async function measure(bench, workload, earlier) {
  if (workload.figures) return summarize(await workload.figures(bench))
  const medians = Object.fromEntries(
    Object.entries(earlier).map(([name, result]) => [name, mediansOf(result)]),
  )
  const entries = await race(bench, workload, workload.entries(medians).filter(isWanted))
  // A run of some contenders keeps the saved results of the others.
  return { entries: { ...(contenders.length > 0 && earlier[workload.name]?.entries), ...entries } }
}

// The heap and collector of Kafka's own start script.
const jvmFlags = [
  '-Xmx1g',
  '-Xms1g',
  '-XX:+UseG1GC',
  '-XX:MaxGCPauseMillis=20',
  '-XX:InitiatingHeapOccupancyPercent=35',
]
const services = await startServices({ kafka: { jvmFlags } })
const bench = createBench(services)
try {
  const comparable = ([, result]) => result.scale === scale && result.machine === machine
  const saved = Object.fromEntries(Object.entries(readResults(options.save)).filter(comparable))
  const results = {}
  if (!options.json)
    console.log(
      `${machine}. Medians of ${runs}. The first ${100 * WARM_UP_SHARE}% of each input is not timed.\n`,
    )
  for (const workload of chosen) {
    const { name, about } = workload
    const outcome = await measure(bench, workload, { ...saved, ...results }).then(
      (measured) => ({ ...measured, targets: workload.targets(mediansOf(measured)) }),
      (error) => ({ error: error.message }),
    )
    if (outcome.error) process.exitCode = 1
    results[name] = { about, machine, scale, ...outcome }
    if (options.save) saveResult(options.save, name, results[name])
    if (!options.json) console.log(markdown(name, results[name]))
  }
  if (options.json) console.log(JSON.stringify(results, null, 2))
} finally {
  await bench.inputs.remove()
  await bench.cluster.close()
  await services.stop()
}
