import { checkBalances } from '../payments.js'
import { atLeast, atMost, overPeer, ratio } from '../targets.js'
import { measureThroughput } from '../throughput.js'
import { checkSessions, ORDER_SHARE, SESSIONS_TABLE } from './orders.js'
import { checkPairs, PAIRS_TABLE, regularPairs } from './pairs.js'
import { CHECKED_KEYS, measureStoredKeys } from './stored-keys.js'
import { KEYS_PER_RANGE } from './stored-sums.js'
import { measureUpgrade } from './upgrade.js'
import { checkUuids, REPEAT_SHARE } from './uuids.js'

const written = (count) => Math.round(count).toLocaleString('en-US')

const entry = (job, contender, input, more) => ({
  name: contender,
  contender,
  job,
  input,
  largeState: true,
  limitSeconds: 400,
  ...more,
})

/** All get the same input, because the share of new keys falls as it goes on. */
const runningSum = (name, input, drawn, env) => ({
  name,
  about: `A running sum into a table, of ${written(input.records)} records with keys drawn from ${written(input.keys)} ${drawn}. Every contender has the same input.`,
  race: true,
  measure: measureThroughput,
  entries: () =>
    ['onceward', 'kafkajs', 'flink', 'kafka-streams', 'upsert'].map((contender) =>
      entry('sum', contender, input, {
        env,
        check: ({ db }, expected) => checkBalances(db, expected),
        onRequest: contender === 'upsert',
      }),
    ),
  targets: (medians) => [overPeer(medians, 'kafkajs', 1.2), overPeer(medians, 'flink', 2)],
})

function dedupe(scaled) {
  const [whole, prefix] = [10e6, 5e6].map((records) => ({ kind: 'uuids', records: scaled(records) }))
  const check = ({ db }, { distinct }) => checkUuids(db, distinct)
  return {
    name: 'dedupe',
    about: `${written(whole.records)} records with UUIDs, of which ${100 * REPEAT_SHARE}% repeat any earlier one, are deduplicated for 30 days into a table with no index. The peers get the first ${written(prefix.records)}, and so hold less state. \`no-state\` is Onceward inserting every record.`,
    race: true,
    measure: measureThroughput,
    entries: () => [
      entry('dedupe', 'onceward', whole, { check, countsWal: true }),
      entry('rows', 'onceward', whole, {
        name: 'no-state',
        check: ({ db }, { all }) => checkUuids(db, all),
        countsWal: true,
      }),
      ...['flink', 'kafka-streams'].map((peer) => entry('dedupe', peer, prefix, { check })),
    ],
    targets: (medians) => [
      atLeast('Throughput over the insert with no state', ratio(medians, 'perSecond', 'no-state'), 0.4),
      atMost('WAL over the insert with no state', ratio(medians, 'walMB', 'no-state'), 5),
      overPeer(medians, 'flink', 1),
      overPeer(medians, 'kafka-streams', 1),
    ],
  }
}

function overOrders(scaled, name, what, more) {
  const [gapMs, delayMs] = [1000 * scaled(900), 1000 * scaled(300)]
  // The warm-up of the prefix is as long as a key is held, so both are timed while old keys leave.
  const sizes = { onceward: scaled(6e6), flink: scaled(4e6) }
  const [keys, open] = [sizes.onceward, gapMs + delayMs].map((records) => ORDER_SHARE * records)
  return {
    name,
    about: `${written(keys)} orders, each with its own key, and a payment for every five. ${what} of ${gapMs / 1000} s, with an allowed delay of ${delayMs / 1000} s. About ${written(open)} keys are open at once, and about ${written(keys - open)} close. Flink gets the first ${written(sizes.flink)} of the ${written(sizes.onceward)} records, with as many keys open.`,
    race: true,
    measure: measureThroughput,
    entries: () =>
      Object.entries(sizes).map(([contender, records]) =>
        entry(
          name,
          contender,
          { kind: 'orders', records, gapMs, delayMs },
          { env: { GAP_MS: gapMs, DELAY_MS: delayMs }, ...more },
        ),
      ),
    targets: (medians) => [overPeer(medians, 'flink', 1)],
  }
}

function hotKey(scaled) {
  // The warm-up is longer than it takes to fill the key.
  const input = { records: scaled(600_000), keys: 1, partitions: 1 }
  const sizes = { few: 100, many: scaled(100_000) }
  const forms = ['join', 'list', 'map']
  function variant(form, size, held) {
    const spacing = form === 'join' ? { distance: 1, step: 2 } : { distance: held, step: 1 }
    return entry(`hot-${form}`, 'onceward', input, {
      name: `${form}-${size}`,
      env: { HELD: held },
      tables: PAIRS_TABLE,
      check: ({ db }) => checkPairs(db, regularPairs(input.records, spacing)),
    })
  }
  return {
    name: 'hot-key',
    about: `One key holds ${sizes.few} or ${written(sizes.many)} items. In the list and the map, each record adds an item, and removes and emits the oldest. In the interval join, each record has one partner, and the allowed delay sets how many are held.`,
    measure: measureThroughput,
    entries: () => forms.flatMap((form) => Object.entries(sizes).map((size) => variant(form, ...size))),
    targets: (medians) =>
      forms.map((form) =>
        atMost(
          `CPU per record in a ${form} with many items over few`,
          ratio(medians, 'cpuPerMillion', `${form}-few`, `${form}-many`),
          2,
        ),
      ),
  }
}

function storedKeys(scaled) {
  const sizes = { few: scaled(10e6), many: scaled(100e6), records: scaled(3e6) }
  return {
    name: 'stored-keys',
    about: `One run of a running sum with no output. A pipeline that makes ${written(KEYS_PER_RANGE)} keys from each record fills one database, in scattered order, to ${written(sizes.few)} keys (few) and then to ${written(sizes.many)} (many). At each size it is killed, and a new process with default settings and a cold cache works through ${written(sizes.records)} waiting records, whose keys are drawn evenly from those stored. The store is measured at the end, with no manual VACUUM. Live data is the JSON of the keys and values. A sample of ${CHECKED_KEYS} sums is checked.`,
    figures: (bench) => bench.withTools(async (_, tools) => [await measureStoredKeys(bench, tools, sizes)]),
    targets: (medians) => [
      atLeast(
        'Throughput with many keys over few',
        medians['Records/s with many keys'] / medians['Records/s with few keys'],
        0.5,
      ),
      atMost('Peak resident MB with many keys', medians['Peak MB with many keys'], 600),
      atMost('The store over the live data', medians['Store MB'] / medians['Live data MB'], 3),
      atMost('Seconds from claim to first commit', medians['Claim to first commit with many keys, s'], 2),
    ],
  }
}

function upgrade(scaled) {
  const sizes = { keys: scaled(5e6), records: scaled(1e6) }
  return {
    name: 'upgrade',
    about: `One run on a database of release 0.1 with ${written(sizes.keys)} rows of a running sum, and ${written(sizes.records)} records waiting. The worker is killed when about half of the rows are folded in, and is started again. Every sum in the table and in the state is checked.`,
    figures: async (bench) => [await measureUpgrade(bench, sizes)],
    targets: (medians) => [
      atMost('Seconds from launch to first commit', medians['Launch to first commit, s'], 5),
      atLeast('Share of the rows left at the kill', medians['Rows left at the kill'] / sizes.keys, 0.25),
    ],
  }
}

/** The workloads whose state outgrows memory. `scaled` gives a count at the size of this run. */
export const largeStateWorkloads = (scaled) => [
  // With even keys, a mini-batch has few repeats, so Flink's local aggregation would only cost it time.
  runningSum('even-keys', { records: scaled(3e6), keys: scaled(1.5e6) }, 'evenly', { PHASES: 'ONE_PHASE' }),
  runningSum(
    'skewed-keys',
    { records: scaled(5e6), keys: scaled(1e6), skewed: true },
    "by Zipf's law, with an exponent of 1",
  ),
  dedupe(scaled),
  overOrders(scaled, 'sessions', 'They are counted in sessions with a gap', {
    tables: SESSIONS_TABLE,
    check: ({ db }, expected) => checkSessions(db, expected),
  }),
  overOrders(scaled, 'interval-join', 'Payments are joined to orders within an interval', {
    tables: PAIRS_TABLE,
    check: ({ db }, { pairs }) => checkPairs(db, pairs),
  }),
  hotKey(scaled),
  storedKeys(scaled),
  upgrade(scaled),
]
