import { execFileSync, spawn } from 'node:child_process'
import { once } from 'node:events'
import { cpus, tmpdir } from 'node:os'
import { text } from 'node:stream/consumers'
import { fileURLToPath } from 'node:url'
import { parseArgs } from 'node:util'
import { startServices } from '@onceward/dev-services'
import { connectCluster } from '../support/cluster.js'
import { createDatabase } from '../support/database.js'
import { startJavaClient } from '../support/java-client.js'
import { loadPayments, TABLES } from './payments.js'
import { WORKLOADS } from './workloads.js'

const { values: options } = parseArgs({
  options: {
    only: { type: 'string' },
    runs: { type: 'string', default: '3' },
    json: { type: 'boolean', default: false },
  },
})
const names = options.only?.split(',') ?? WORKLOADS.map(({ name }) => name)
const chosen = WORKLOADS.filter(({ name }) => names.includes(name))
if (chosen.length !== names.length || !(Number(options.runs) >= 1)) {
  console.error(`Usage: npm run bench -- [--only ${WORKLOADS.map(({ name }) => name)}] [--runs N] [--json]`)
  process.exit(2)
}

/** The `node` package ships the binaries of each major version. */
function nodeBinary(major) {
  if (major === undefined) return process.execPath
  const args = ['exec', '--yes', `--package=node@${major}`, '--', 'node', '--print', 'process.execPath']
  return execFileSync('npm', args, { cwd: tmpdir(), encoding: 'utf8' }).trim()
}

async function runOnce(services, { script, check, node }, { topic, records, expected }) {
  const db = await createDatabase(services.databaseUrl)
  try {
    await db.rows(`${TABLES}; CHECKPOINT`)
    const child = spawn(
      nodeBinary(node),
      [fileURLToPath(new URL(`contenders/${script}.js`, import.meta.url))],
      {
        env: { ...process.env, KAFKA_BROKERS: services.brokers, DATABASE_URL: db.url, TOPIC: topic },
        stdio: ['ignore', 'pipe', 'inherit'],
      },
    )
    const [output, [code]] = await Promise.all([text(child.stdout), once(child, 'exit')])
    if (code !== 0) throw new Error(`${script} exited with ${code}`)
    await check(db, expected)
    const { runMs, peakBytes, ...rest } = JSON.parse(output)
    return { perSecond: (1000 * records) / runMs, peakMB: peakBytes / 1e6, ...rest }
  } finally {
    await db.drop()
  }
}

function summarize(runs) {
  const sorted = (field) => runs.map((run) => run[field]).sort((a, b) => a - b)
  const median = Object.fromEntries(
    Object.keys(runs[0]).map((field) => [field, sorted(field)[runs.length >> 1]]),
  )
  return { ...median, slowest: sorted('perSecond')[0], fastest: sorted('perSecond').at(-1) }
}

async function measure(services, { name, entries, targets }) {
  const tools = { cluster: connectCluster(services.brokers), java: await startJavaClient(services.brokers) }
  const inputs = new Map()
  for (const { input } of entries) if (!inputs.has(input)) inputs.set(input, await loadPayments(tools, input))
  tools.java.stop()
  await tools.cluster.close()

  // Interleaved, so that a slow minute on the machine does not fall on one entry alone.
  const runs = new Map(entries.map((entry) => [entry, []]))
  for (let round = 1; round <= Number(options.runs); round++) {
    for (const entry of entries) {
      console.error(`${name}: ${entry.name}, run ${round}`)
      runs.get(entry).push(await runOnce(services, entry, inputs.get(entry.input)))
    }
  }
  for (const { topic } of inputs.values()) await tools.cluster.deleteTopic(topic)
  await tools.cluster.close()
  const results = Object.fromEntries(entries.map((entry) => [entry.name, summarize(runs.get(entry))]))
  return { name, results, targets: targets(results) }
}

async function measureFigures(services, { name, figures, targets }) {
  const tools = { cluster: connectCluster(services.brokers), java: await startJavaClient(services.brokers) }
  const runs = await figures(services, tools, Number(options.runs))
  tools.java.stop()
  await tools.cluster.close()
  const sorted = Object.keys(runs[0]).map((label) => [
    label,
    runs.map((run) => run[label]).sort((a, b) => a - b),
  ])
  const medians = Object.fromEntries(sorted.map(([label, values]) => [label, values[values.length >> 1]]))
  return { name, figures: Object.fromEntries(sorted), targets: targets(medians) }
}

function printFigures({ name, figures }) {
  const short = (value) => value.toLocaleString('en-US', { maximumSignificantDigits: 3 })
  console.log(`\n### ${name}\n\n| | Median | Range |\n|---|--:|--:|`)
  for (const [label, values] of Object.entries(figures))
    console.log(
      `| ${label} | ${short(values[values.length >> 1])} | ${short(values[0])}–${short(values.at(-1))} |`,
    )
}

function printRace({ name, results }) {
  const whole = (value) => Math.round(value).toLocaleString('en-US')
  console.log(
    `\n### ${name}\n\n| | Records/s | Range | CPU s | Peak MB | Start-up ms |\n|---|--:|--:|--:|--:|--:|`,
  )
  for (const [entry, { perSecond, slowest, fastest, cpuSeconds, peakMB, startupMs }] of Object.entries(
    results,
  )) {
    const range = `${whole(slowest)}–${whole(fastest)}`
    console.log(
      `| ${[entry, whole(perSecond), range, cpuSeconds.toFixed(1), whole(peakMB), whole(startupMs)].join(' | ')} |`,
    )
  }
}

function print(workload) {
  const { figures, targets } = workload
  if (figures) printFigures(workload)
  else printRace(workload)
  console.log()
  for (const { label, value, met } of targets)
    console.log(`- ${label}: ${value.toFixed(2)}, ${met ? 'met' : 'MISSED'}`)
}

const services = await startServices()
try {
  const machine = `${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}`
  const workloads = []
  if (!options.json) console.log(machine)
  for (const workload of chosen) {
    workloads.push(await (workload.figures ? measureFigures : measure)(services, workload))
    if (!options.json) print(workloads.at(-1))
  }
  if (options.json) console.log(JSON.stringify({ machine, workloads }, null, 2))
} finally {
  await services.stop()
}
