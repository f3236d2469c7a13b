// Goes on from the stored data. The expected values are worked out from the input here and in history.js.
import { appendFileSync } from 'node:fs'
import { join } from 'node:path'
import { manage } from '@onceward/core'
import { hiddenPaths, linesOf, readTree } from '../../../support/file-tree.js'
import { drain, readTopics, runUntil } from '../runs.js'
import { group, inputs, KEYS, outputs, plan, START, send, state, topicNamed } from './pipelines.js'

/** Returns lists, whose order does not count. */
export async function resume(world) {
  await Promise.all(
    [resumeState, resumeOutputs, resumePlan, resumeInputs, resumeGroup].map((part) => part(world)),
  )
  return { ...(await resultsOf(world)), ...(await outputsOf(world)), ...(await tablesOf(world)) }
}

async function resumeState(world) {
  // Wall timers, timeouts and slides have long been due.
  await drain(state(world))
  await send(world, 'state', [
    ['b', 32, 50],
    ['c', 64, 150],
    ['a', 128, 160],
    ['d', 256, 1000],
  ])
  await drain(state(world))
}

async function resumeOutputs(world) {
  const mended = outputs(world, [])
  await world.cluster.send(topicNamed('outputs'), ['7'])
  await manage(mended).resume()
  await drain(mended)
}

async function resumePlan(world) {
  await world.cluster.send(topicNamed('plan'), ['3'])
  await drain(plan(world))
}

/** Only the logs still have the second record of each receiver. */
async function resumeInputs(world) {
  const { db, cluster, folder } = world
  appendFileSync(join(folder, 'in', 'rows.csv'), '3;three\n')
  await cluster.send(topicNamed('copied'), [{ key: 'k3', value: '3', timestamp: START + 3 }])
  const app = inputs(world, {
    lines: ['gone', 'gone', 'three'],
    items: ['gone', 'gone', 3],
    lists: [[1], [2]],
  })
  await drain(app)
  const received = () => db.number(`SELECT count(*) FROM results WHERE name IN ('receiver', 'iterable')`)
  await runUntil(app, async () => (await received()) >= 6)
}

async function resumeGroup(world) {
  await send(world, 'group', [
    ['b', 16, 250, 0],
    ['b', 32, 260, 1],
  ])
  await drain(group(world), { workers: 1 })
}

async function resultsOf({ db }) {
  const rows = await db.rows(`
    SELECT name, jsonb_agg(result) AS list FROM results GROUP BY name
    UNION ALL SELECT name, jsonb_agg(jsonb_build_array(key, value)) FROM latest GROUP BY name
    UNION ALL SELECT 'calls', jsonb_agg(jsonb_build_array(items, count)) FROM calls`)
  return Object.fromEntries(rows.map(({ name, list }) => [name, list]))
}

async function outputsOf(world) {
  const { records } = await readTopics(world, [topicNamed('sent')])
  const tree = await readTree(join(world.folder, 'out'))
  const { deadLetters } = manage(outputs(world, []))
  const letters = await Promise.all((await deadLetters.list()).letters.map(({ id }) => deadLetters.show(id)))
  return {
    // In one list, since their order does count.
    sent: [
      records.map(
        ({ key, value, headers, timestamp }) => `${key} ${value} ${headers[0].value} ${timestamp - START}`,
      ),
    ],
    files: [...linesOf(tree)],
    hiddenFiles: hiddenPaths(tree),
    deadLetters: letters.map(({ offset, stage, key, value, headers }) => [
      Number(offset),
      stage,
      key && String(key),
      String(value),
      headers.map((header) => `${header.name}=${header.value}`),
    ]),
  }
}

/** Users query these, so each keeps the columns that it had in 0.1. */
async function tablesOf({ db }) {
  const select = async (picked, table, columns, condition = 'true') =>
    db.column(
      `SELECT json_build_array(${picked}) FROM (SELECT ${columns} FROM onceward.${table}) AS rows WHERE ${condition}`,
    )
  return {
    offsets: await select(
      'topic, partition, next_offset',
      'offsets',
      'pipeline, source, topic, partition, next_offset, end_offset, epoch, owner, updated_at',
      `source = 'kafka'`,
    ),
    batches: await select(
      `records, ranges -> 0 -> 'from', ranges -> 0 -> 'until'`,
      'batches',
      `pipeline, id, generation, epoch, batch_time, committed_at, records, shuffled, bytes, dead_letters, late_records,
       scheduling_delay_ms, plan_ms, read_ms, process_ms, send_ms, write_ms, lag, watermark_ms, ranges`,
      `pipeline = 'stored-state' AND records > 0`,
    ),
    errors: await select(
      'record_offset, error, queued',
      'dead_letters',
      `pipeline, id, generation, source, topic, partition, record_offset, timestamp_ms, key, value, header_names,
       header_values, stage, operator, error, created_at, queued, replayed_at`,
      `stage = 'process'`,
    ),
    gaps: await select(
      'topic, from_offset, until_offset',
      'gaps',
      'pipeline, id, generation, source, topic, partition, from_offset, until_offset, created_at',
    ),
  }
}

const pairs = (object) => Object.entries(object)
/** The items of the slides at 1, 2, 3 and 4 seconds. Those hold 1, 2 and 4, then all five, then 8 and 16, then none. */
const slides = (...lists) => lists.flatMap((items, index) => items.map((item) => [index + 1, item]))
const SUMS = slides(pairs({ a: 5, b: 2 }), pairs({ a: 13, b: 2, c: 16 }), pairs({ a: 8, c: 16 }))

// biome-ignore format: one line for each result, or for each stretch of the input
export const EXPECTED = {
  aggregate: pairs({ a: 141, b: 34, c: 80, d: 256 }),
  codec: pairs({ a: 141, b: 34, c: 80, d: 256 }),
  updateStateByKey: pairs({ a: [1, 4, 8, 128], b: [2, 32], c: [16, 64], d: [256] }),
  runningTop: [['least', [['c', 16], ['b', 32]]]],
  mapWithState: [
    ['a', 101], ['b', 2], ['a', 105], ['a', 113], ['c', 16],
    ['b', 34], ['c', 80], ['a', 241], ['d', 256],
  ],
  timeout: pairs({ a: 13, b: 2, c: 16 }),
  dedupe: pairs({ a: 1, b: 2, c: 16, d: 256 }),
  expired: [...pairs({ a: 1, b: 2, c: 16 }), ...pairs({ b: 32, c: 64, a: 128, d: 256 })],
  joinTable: pairs({ b: [32, 2], c: [64, null], a: [128, 1], d: [256, null] }),
  wallTimer: [['a', START + 60_000, 1]],

  // The stored watermark is 130, and the last is 1000.
  eventTimer: [['c', 500, 16]],
  tumbling: [
    ['a', 0, 13], ['b', 0, 2],
    ['b', 0, 34], ['c', 100, 80], ['a', 100, 128],
  ],
  hopping: [
    ['a', -100, 13], ['b', -100, 2],
    ['a', 0, 141], ['b', 0, 34], ['c', 0, 80], ['a', 100, 128], ['c', 100, 80],
  ],
  session: [
    ['a', 0, 5], ['b', 10, 2], ['a', 60, 8],
    ['c', 130, 80], ['a', 160, 128],
  ],
  late: [['b', 32]],
  intervalJoin: pairs({ a: [1, 4], b: [2, null], c: [16, 64] }),

  window: slides([1, 2, 4], [1, 2, 4, 8, 16], [8, 16]),
  groupByKeyAndWindow: slides(
    pairs({ a: [1, 4], b: [2] }), pairs({ a: [1, 4, 8], b: [2], c: [16] }), pairs({ a: [8], c: [16] }),
  ),
  countByWindow: slides([3], [5], [2]),
  countByValueAndWindow: slides(pairs({ a: 2, b: 1 }), pairs({ a: 3, b: 1, c: 1 }), pairs({ a: 1, c: 1 })),
  reduceByWindow: slides([7], [31], [24]),
  reduceByWindowInverse: slides([7], [31], [24]),
  reduceByKeyAndWindow: SUMS,
  reduceByKeyAndWindowInverse: SUMS,
  windowChanges: slides(
    pairs({ a: 5, b: 2 }), pairs({ a: 13, c: 16 }), pairs({ a: 8, b: null }), pairs({ a: null, c: null }),
  ),

  keys: Object.keys(KEYS).map((label) => [label, 9]),
  newKeys: Object.keys(KEYS).map((label) => [label, 1]),
  values: [['exact', true]],

  sent: [['k2 2 2 2', 'k5 5 5 5', 'k6 6 6 6', 'k3 3 3 3', 'k7 7 7 7']],
  files: [['even', '2'], ['odd', '5'], ['even', '6'], ['odd', '3'], ['odd', '7']],
  hiddenFiles: [],
  deadLetters: [[3, 'process', null, '4', []], [4, 'decode', 'key', 'not JSON', ['from=test']]],
  errors: [[3, '4 is refused', false]],
  gaps: [[topicNamed('outputs'), 0, 1]],

  // The planned batch comes again with its key and time, and without the record that has arrived since.
  calls: [[[1, 2], 2], [[3], 1]],

  directory: [[2, 'one', 1], [3, 't;wo', 2], [4, 'three', 3]],
  receiver: ['one', 'two', 'three'],
  iterable: [1, 'exact', 3],
  kafkaReceiver: [[0, 1, 'k1', 1, ['n=1']], [1, 2, 'k2', 2, ['n=2']], [2, 3, 'k3', 3, []]],
  queue: [1, 2],

  shuffledWindows: [['a', 0, 5], ['b', 0, 2], ['a', 100, 8]],
  shuffledSums: pairs({ a: 13, b: 50 }),

  offsets: [
    [topicNamed('state'), 0, 9], [topicNamed('outputs'), 0, 8], [topicNamed('plan'), 0, 3],
    [topicNamed('copied'), 0, 3], [topicNamed('group'), 0, 3], [topicNamed('group'), 1, 3],
  ],
  batches: [[3, 0, 3], [2, 3, 5], [4, 5, 9]],
}
