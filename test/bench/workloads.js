import { CONTENDERS } from './contenders.js'
import { largeStateWorkloads } from './large-state/workloads.js'
import { measureIdle } from './live/idle.js'
import { measureLatency } from './live/latency.js'
import { measureSoak } from './live/soak.js'
import { checkFiles } from './logs.js'
import { checkBalances, checkCounts, checkEntries, checkLedger } from './payments.js'
import { cpuHeavy, databaseCost, handOver } from './scaling/scaling.js'
import { atLeast, atMost, overPeer, ratio } from './targets.js'
import { measureThroughput } from './throughput.js'

const JVM_PEERS = ['spark', 'flink', 'kafka-streams']
const OTHER_PEERS = ['confluent', ...JVM_PEERS, 'quix']

const bySpeed = (medians, names) =>
  names.filter((name) => medians[name]).sort((a, b) => medians[b].perSecond - medians[a].perSecond)

function overFastest(medians, names, limit) {
  const ranked = bySpeed(medians, names)
  const label = `Throughput over the fastest of ${ranked.join(', ') || 'the peers'}`
  return atLeast(label, ratio(medians, 'perSecond', ranked[0]), limit)
}

const sumTargets = (medians) => [
  overPeer(medians, 'kafkajs', 3),
  overFastest(medians, OTHER_PEERS, 2),
  overPeer(medians, 'bare-loop', 0.7),
  atMost('Peak resident MB', medians.onceward?.peakMB, 300),
]

/**
 * A workload has `entries`, each of which `measure` runs, or `figures` that it measures itself. `targets` gets
 * the medians, by name. `earlier` holds the medians of the workloads that have results already.
 */
export function workloads(scale) {
  const scaled = (count) => Math.max(1, Math.round(count * scale))
  const input = (millions, more) => ({ records: scaled(millions * 1e6), keys: 10_000, ...more })
  const delayMs = 1000 * scaled(60)
  const windowing = { delayMs, windowMs: 5 * delayMs }

  const JOBS = {
    sum: { check: ({ db }, expected) => checkBalances(db, expected) },
    rows: { check: ({ db }, expected) => checkEntries(db, expected) },
    ledger: { check: ({ db }, expected) => checkLedger(db, expected) },
    window: {
      check: ({ db }, expected) => checkCounts(db, expected, windowing),
      env: { WINDOW_MS: windowing.windowMs, DELAY_MS: delayMs },
    },
    'log-router': {
      check: ({ outputFolder }, expected) => checkFiles(outputFolder, expected),
      limitSeconds: 400,
    },
  }
  const entry = (job, contender, given, more) => ({
    name: contender,
    contender,
    job,
    ...JOBS[job],
    input: given,
    ...more,
  })
  const variant = (job, name, given) => entry(job, 'onceward', given, { name, limitSeconds: 400 })
  /** Takes the millions of records for each contender. A slow one gets a prefix, so that its runs stay short. */
  const field = (job, sizes, more) =>
    Object.entries(sizes).map(([contender, millions]) => entry(job, contender, input(millions, more)))

  const SUM = {
    onceward: 10,
    'bare-loop': 10,
    kafkajs: 10,
    confluent: 2.5,
    spark: 10,
    flink: 20,
    'kafka-streams': 10,
    quix: 1.5,
  }

  return [
    {
      name: 'running-sum',
      about: 'A running sum of JSON records of about 100 bytes, over 10,000 keys and 8 partitions.',
      race: true,
      measure: measureThroughput,
      entries: () => field('sum', SUM),
      targets: (medians) => [
        ...sumTargets(medians),
        ...JVM_PEERS.map((name) =>
          atMost(`Peak memory over ${CONTENDERS[name].title}`, ratio(medians, 'peakMB', name), 0.25),
        ),
      ],
    },
    {
      name: 'running-sum-lz4',
      about: 'The same with lz4. Of the other peers, only the fastest on plain input runs, if that is known.',
      race: true,
      measure: measureThroughput,
      entries(earlier) {
        const [, ...slower] = bySpeed(earlier['running-sum'] ?? {}, OTHER_PEERS)
        return field('sum', SUM, { codec: 'lz4' }).map((each) => ({
          ...each,
          onRequest: slower.includes(each.name),
        }))
      },
      targets: sumTargets,
    },
    {
      name: 'rows',
      about: 'Three fields of each record go into a table with no index.',
      race: true,
      measure: measureThroughput,
      entries: () =>
        field('rows', {
          onceward: 10,
          copy: 10,
          kafkajs: 5,
          confluent: 2.5,
          spark: 5,
          flink: 5,
          'kafka-streams': 5,
          quix: 1.5,
        }),
      targets: (medians) => [
        overPeer(medians, 'copy', 0.8),
        overFastest(medians, ['kafkajs', ...OTHER_PEERS], 1),
      ],
    },
    {
      name: 'window',
      about: `A count by key in event-time tumbling windows of ${windowing.windowMs.toLocaleString('en-US')} records.`,
      race: true,
      measure: measureThroughput,
      entries: () => field('window', { onceward: 10, spark: 5, flink: 10, 'kafka-streams': 5, quix: 0.6 }),
      targets: (medians) => [overFastest(medians, [...JVM_PEERS, 'quix'], 2)],
    },
    {
      name: 'latency',
      about: 'From the scheduled produce time to a row that another connection sees, at 10,000 records/s.',
      race: true,
      measure: measureLatency,
      entries: () => ['onceward', 'kafkajs', 'spark'].map((name) => entry('rows', name)),
      targets: (medians) => [
        atMost("p99 over Spark's", ratio(medians, 'p99Ms', 'spark'), 0.1),
        atMost("p99 over the kafkajs loop's", ratio(medians, 'p99Ms', 'kafkajs'), 1),
      ],
    },
    {
      name: 'log-router',
      about: 'The example app files log lines under 1,000 paths on a local disk.',
      race: true,
      measure: measureThroughput,
      entries: () =>
        Object.entries({ onceward: 10e6, spark: 5e6 }).map(([name, lines]) =>
          entry('log-router', name, { kind: 'logs', records: scaled(lines), paths: 1000 }),
        ),
      targets: (medians) => [overPeer(medians, 'spark', 1)],
    },
    {
      name: 'growth',
      race: true,
      about: 'The running sum with ten times the records, keys or partitions. Linear cost is a ratio of 10.',
      measure: measureThroughput,
      entries: () => [
        variant('sum', 'base', input(2)),
        variant('sum', 'records-x10', input(20)),
        variant('sum', 'keys-x10', input(2, { keys: 100_000 })),
        ...[100, 1000].map((partitions) =>
          variant('sum', `partitions-${partitions}`, input(2, { partitions })),
        ),
      ],
      targets: (medians) =>
        [
          ['records-x10', 'base'],
          ['keys-x10', 'base'],
          ['partitions-100', 'base'],
          ['partitions-1000', 'partitions-100'],
        ].map(([large, small]) =>
          atMost(`Time of ${large} over ${small}`, ratio(medians, 'totalSeconds', small, large), 10),
        ),
    },
    {
      name: 'poison',
      about: 'The ledger, entries and balances, with 1% bad records.',
      measure: measureThroughput,
      entries: () => [
        variant('ledger', 'clean', input(2)),
        {
          ...variant('ledger', 'checked-balances', input(2)),
          tables: 'ALTER TABLE balances ADD CHECK (cents >= 0)',
        },
        ...['decode', 'function', 'constraint'].map((poison) =>
          variant('ledger', poison, input(2, { poison })),
        ),
      ],
      targets: (medians) =>
        ['decode', 'function', 'constraint'].map((kind) =>
          atMost(
            `Time over a clean run, with 1% failing in a ${kind}`,
            ratio(medians, 'perSecond', kind, 'clean'),
            5,
          ),
        ),
    },
    {
      name: 'memory',
      about: 'The running sum with ten times the backlog or state.',
      measure: measureThroughput,
      entries: () => [
        variant('sum', 'backlog', input(2)),
        variant('sum', 'backlog-x10', input(20)),
        // The default cache holds about 125,000 of these keys. The second input touches 1.26 million.
        variant('sum', 'state', input(2.5, { keys: 125_000 })),
        variant('sum', 'state-x10', input(2.5, { keys: 1_600_000 })),
      ],
      targets: (medians) =>
        ['backlog', 'state'].map((kind) =>
          atMost(`Memory with ten times the ${kind}`, ratio(medians, 'peakMB', kind, `${kind}-x10`), 1.2),
        ),
    },
    ...largeStateWorkloads(scaled),
    {
      name: 'hand-over',
      figures: (bench) => bench.withTools(handOver),
      targets: (medians) => [
        atMost('Longest pause in seconds', Math.max(...Object.values(medians)) / 1000, 2),
      ],
    },
    {
      name: 'two-workers',
      figures: (bench) => bench.withTools(cpuHeavy),
      targets: (medians, [one, two] = Object.values(medians)) => [
        atLeast('Throughput over one worker', two / one, 1.6),
      ],
    },
    { name: 'database-cost', figures: (bench) => bench.withTools(databaseCost), targets: () => [] },
    {
      name: 'idle',
      about: `${60 * scale} seconds on an empty topic, with the continuous trigger.`,
      async figures(bench) {
        const runs = []
        while (runs.length < bench.runs) runs.push(await measureIdle(bench))
        return runs
      },
      targets: (medians) => Object.entries(medians).map(([label, percent]) => atMost(label, percent, 1)),
    },
    {
      name: 'soak',
      about: `One run of the running sum for ${30 * scale} minutes at 10,000 records/s. The highest values.`,
      onRequest: true,
      figures: async (bench) => [await measureSoak(bench, entry('sum', 'onceward'))],
      targets: (medians) =>
        ['Resident MB', 'Store MB', 'Output MB'].map((figure) =>
          atMost(
            `${figure} in the last third over the middle`,
            medians[`${figure}, last third`] / medians[`${figure}, middle third`],
            1.2,
          ),
        ),
    },
  ]
}
