import { checkBalances, checkLedger } from './payments.js'
import { claimTime, cpuHeavy, databaseCost, handOver } from './scaling/scaling.js'

const sum = (name, input, script = 'onceward-sum') => ({ name, script, input, check: checkBalances })
const ledger = (name, poison) => ({
  name,
  script: 'onceward-ledger',
  input: { records: 2e6, keys: 10_000, poison },
  check: checkLedger,
})

const RUNNING_SUM = { records: 10e6, keys: 10_000 }

const atLeast = (label, value, limit) => ({
  label: `${label}, at least ${limit}`,
  value,
  met: value >= limit,
})
const atMost = (label, value, limit) => ({ label: `${label}, at most ${limit}`, value, met: value <= limit })

/** A workload has `entries` to race, or `figures` that it measures itself. `targets` gets the medians, by name. */
export const WORKLOADS = [
  {
    name: 'running-sum',
    entries: [sum('onceward', RUNNING_SUM), sum('kafkajs', RUNNING_SUM, 'kafkajs-sum')],
    targets: ({ onceward, kafkajs }) => [
      atLeast('Throughput over the kafkajs loop', onceward.perSecond / kafkajs.perSecond, 2),
      atMost('Peak resident MB', onceward.peakMB, 300),
    ],
  },
  {
    name: 'poison',
    entries: [
      ledger('clean'),
      ledger('decode', 'decode'),
      ledger('function', 'function'),
      ledger('constraint', 'constraint'),
    ],
    targets: ({ clean, ...poisoned }) =>
      Object.entries(poisoned).map(([kind, { perSecond }]) =>
        atMost(`Time over a clean run, with 1% failing in a ${kind}`, clean.perSecond / perSecond, 5),
      ),
  },
  {
    name: 'memory',
    entries: [
      sum('backlog', { records: 2e6, keys: 10_000 }),
      sum('backlog-x10', { records: 20e6, keys: 10_000 }),
      // The default cache holds about 125,000 of these keys. The second input touches 1.26 million.
      sum('state', { records: 2.5e6, keys: 125_000 }),
      sum('state-x10', { records: 2.5e6, keys: 1_600_000 }),
    ],
    targets: (median) =>
      ['backlog', 'state'].map((kind) =>
        atMost(`Memory with ten times the ${kind}`, median[`${kind}-x10`].peakMB / median[kind].peakMB, 1.2),
      ),
  },
  {
    name: 'claim',
    figures: claimTime,
    targets: (medians, [none, many] = Object.values(medians)) => [
      atMost('Time with stored keys over that with none', many / none, 2),
    ],
  },
  {
    name: 'hand-over',
    figures: handOver,
    targets: (medians) => [atMost('Longest pause in seconds', Math.max(...Object.values(medians)) / 1000, 2)],
  },
  {
    name: 'two-workers',
    figures: cpuHeavy,
    targets: (medians, [one, two] = Object.values(medians)) => [
      atLeast('Throughput over one worker', two / one, 1.6),
    ],
  },
  { name: 'database-cost', figures: databaseCost, targets: () => [] },
  {
    name: 'idle',
    entries: [20, 22, 24].map((node) => ({
      name: `node-${node}`,
      script: 'onceward-idle',
      node,
      input: { records: 0, keys: 1 },
      check: checkLedger,
    })),
    targets: (median) =>
      Object.entries(median).map(([name, { cpuSeconds }]) =>
        atMost(`Percent of a core on ${name}`, cpuSeconds / 0.6, 1),
      ),
  },
]
