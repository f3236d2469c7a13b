// What a user of 0.1 might have written. Like all in this folder, it never changes.
import { join } from 'node:path'
import { isDeepStrictEqual } from 'node:util'
import { json, pipeline, text } from '@onceward/core'
import { files } from '@onceward/sink-files'
import { topic } from '@onceward/sink-kafka'
import { table } from '@onceward/sink-postgres'
import { csv, directory } from '@onceward/source-files'
import { kafka } from '@onceward/source-kafka'
import { iterable, kafkaReceiver, queue, receiver } from '@onceward/source-receiver'
import { postgresStore } from '@onceward/state-store'

/** When the history begins. */
export const START = Date.UTC(2020, 0, 1)

export const topicNamed = (name) => `stored-0.1.${name}`

/** `results` has no key, so a repeat would show. `latest` is for results whose number depends on the batches. */
export const TABLES = `CREATE TABLE results (name text, result jsonb);
CREATE TABLE latest (name text, key text, value jsonb, PRIMARY KEY (name, key));
CREATE TABLE calls (key text, time bigint, items jsonb, count integer, PRIMARY KEY (key, time, items));`

export const KEYS = {
  text: 'é😀\0\ud800"',
  long: 'long '.repeat(60),
  number: -1.5,
  bigint: 2n ** 64n,
  boolean: true,
  null: null,
  date: new Date(5),
  bytes: Buffer.from([0, 255]),
  tuple: ['a', 1],
  object: { b: 1, a: [2n] },
}

export const VALUE = {
  ...KEYS,
  map: new Map([[1, new Set(['a'])]]),
  plainBytes: new Uint8Array([1, 2]),
  numbers: [Number.NaN, Number.NEGATIVE_INFINITY, -0, 0.1 + 0.2],
  missing: [undefined],
  tagLike: { $date: 'text' },
  dictionary: Object.assign(Object.create(null), { constructor: 1 }),
}

const A_CENTURY = '36500d'
const sum = { empty: 0, concat: (a, b) => a + b, inverse: (a) => -a }

const define = ({ databaseUrl }, name, options) =>
  pipeline(`stored-${name}`, { store: postgresStore(databaseUrl), ...options })

const input = ({ brokers }, name, options) =>
  kafka({ brokers, topics: [topicNamed(name)], value: json(), mirrorGroup: false, ...options })

function append(streams) {
  for (const [name, stream] of Object.entries(streams))
    stream.map((result) => ({ name, result })).to(table('results').insert())
}

function keepLatest(streams) {
  for (const [name, stream] of Object.entries(streams))
    stream.map(([key, value]) => ({ name, key, value })).to(table('latest').upsert({ key: ['name', 'key'] }))
}

const pairsOf = (events) => events.map(({ key, n }) => [key, n])
const timedPairsOf = (events) => pairsOf(events.eventTime('at', { time: ({ at }) => at, idleAfter: false }))
const bounds = ({ key, start, value }) => [key, start.getTime(), value]

/** Every stateful operator, on events `{ key, n, at }`. */
export function state(world) {
  const app = define(world, 'state')
  const events = app.from(input(world, 'state')).values()
  keyedState(pairsOf(events))
  eventTimeState(timedPairsOf(events))
  // The events that come after the history would fall into windows of the day on which the test runs.
  batchWindows(pairsOf(events).filter(([, n]) => n <= 16))
  encodings(events.map(({ n }) => n))
  return app
}

function keyedState(pairs) {
  const asHex = { encode: (n) => n.toString(16), decode: (bytes) => Number.parseInt(bytes.toString(), 16) }
  keepLatest({
    aggregate: pairs.aggregate('aggregate', sum, { ttl: A_CENTURY }),
    codec: pairs.aggregate('codec', sum, { codec: asHex, version: 2 }),
    updateStateByKey: pairs.updateStateByKey('update', (values, list = []) => [...list, ...values]),
    runningTop: pairs
      .filter(([, n]) => n !== 64)
      .runningTop('top', { count: 2, by: (n) => -n / 10 })
      .map((ranking) => ['least', ranking]),
  })
  const total = (state, n) => {
    state.update((state.get() ?? 0) + n)
    return state.get()
  }
  append({
    mapWithState: pairs.mapWithState('map', (key, n, state) => [key, total(state, n)], {
      initialState: () => [['a', 100]],
    }),
    timeout: pairs.mapWithState(
      'timeout',
      (key, n, state) => (state.isTimingOut() ? [key, state.get()] : void total(state, n)),
      { timeout: '10m' },
    ),
    dedupe: pairs.dedupe('dedupe', { key: ([key]) => key, ttl: A_CENTURY }),
    expired: pairs.dedupe('expired', { key: ([key]) => key, ttl: '10m' }),
    joinTable: pairs
      .filter(([, n]) => n >= 32)
      .joinTable(
        'table',
        pairs.filter(([, n]) => n <= 2),
      ),
    wallTimer: pairs.process('wall', alarm('wall', 1, START + 60_000)),
  })
}

/** The item `trigger` is kept as state, and sets a timer. */
const alarm = (clock, trigger, time) => ({
  onItem(n, context) {
    if (n !== trigger) return
    context.state = n
    context.setTimer(clock, time)
  },
  onTimer: (timer, context) => context.emit([context.key, timer.time, context.state]),
})

function eventTimeState(pairs) {
  const sessions = pairs.eventWindow('session', sum, { session: '30ms' })
  const isLeft = ([, n]) => [1, 2, 16].includes(n)
  append({
    eventTimer: pairs.process('event', alarm('event', 16, 500)),
    tumbling: pairs.eventWindow('tumbling', sum, { tumbling: '100ms', allowedLateness: '100ms' }).map(bounds),
    hopping: pairs.eventWindow('hopping', sum, { hopping: '200ms', every: '100ms' }).map(bounds),
    session: sessions.map(bounds),
    late: sessions.late(),
    intervalJoin: pairs.filter(isLeft).intervalJoin(
      'join',
      pairs.filter((pair) => !isLeft(pair)),
      { after: '40ms', type: 'left' },
    ),
  })
}

function batchWindows(pairs) {
  const slides = { length: '2s', slide: '1s' }
  const [keys, numbers] = [pairs.map(([key]) => key), pairs.values()]
  const windows = {
    window: numbers.window('window', slides),
    groupByKeyAndWindow: pairs.groupByKeyAndWindow('groups', slides),
    countByWindow: numbers.countByWindow('count', slides),
    countByValueAndWindow: keys.countByValueAndWindow('counts', slides),
    reduceByWindow: numbers.reduceByWindow('sum', sum.concat, slides),
    reduceByWindowInverse: numbers.reduceByWindow('inverse-sum', sum, slides),
    reduceByKeyAndWindow: pairs.reduceByKeyAndWindow('sums', sum.concat, slides),
    reduceByKeyAndWindowInverse: pairs.reduceByKeyAndWindow('inverse-sums', sum, {
      ...slides,
      filter: ([, total]) => total !== 0,
    }),
    windowChanges: pairs.windowChanges('changes', sum, slides),
  }
  const withSecond = (items, { time }) =>
    items.flatMap((item) => (item ? [[(time - START) / 1000, item]] : []))
  for (const [name, stream] of Object.entries(windows)) append({ [name]: stream.transform(withSecond) })
}

function encodings(numbers) {
  const labelsByKey = (stream) =>
    stream.flatMap(() => Object.entries(KEYS).map(([label, key]) => [key, label]))
  const count = (labels, [label, seen] = [labels[0], 0]) => [label, seen + labels.length]
  const isExact = ([key, [label, seen]]) => [label, isDeepStrictEqual(key, KEYS[label]) && seen]
  keepLatest({
    keys: labelsByKey(numbers).updateStateByKey('keys', count).map(isExact),
    // These rows are written by the code under test, so their hashes can be compared with the stored ones.
    newKeys: labelsByKey(numbers.filter((n) => n === 256))
      .updateStateByKey('new-keys', count)
      .map(isExact),
    values: numbers
      .keyBy(() => null)
      .mapWithState('values', (_key, n, state) => {
        if (n === 1) state.update(VALUE)
        return ['exact', isDeepStrictEqual(state.get(), VALUE)]
      }),
  })
}

/** Numbers to a topic and to files, with dead letters for those that are `refused`, and gaps. */
export function outputs(world, refused) {
  const app = define(world, 'outputs', { onBadRecord: 'dead-letter', breaker: false })
  const numbers = app
    .from(input(world, 'outputs', { onDataLoss: 'skip' }))
    .values()
    .map((n) => {
      if (refused.includes(n)) throw new Error(`${n} is refused`)
      return n
    })
  numbers
    .map((n) => ({ key: `k${n}`, value: n, headers: { n: String(n) }, timestamp: START + n }))
    .to(topic(topicNamed('sent'), { brokers: world.brokers, compression: 'lz4' }))
  numbers.to(files(join(world.folder, 'out')).jsonLines({ directory: (n) => [n % 2 ? 'odd' : 'even'] }))
  return app
}

/** An idempotent output, which counts its calls and then runs `after`. */
export function plan(world, after = () => {}) {
  const app = define(world, 'plan', { retry: { giveUpAfter: '0s' } })
  app
    .from(input(world, 'plan'))
    .values()
    .foreachBatch('calls', async (items, { key, time }) => {
      await world.db.rows(
        'INSERT INTO calls VALUES ($1, $2, $3, 1) ON CONFLICT (key, time, items) DO UPDATE SET count = calls.count + 1',
        [key, time, JSON.stringify(items)],
      )
      after()
    })
  return app
}

/** Every source that keeps a log in the store. */
export function inputs(world, { lines, items, lists }) {
  const app = define(world, 'inputs')
  const rows = csv({ fields: { name: 'text', n: 'integer' } })
  const receive = ({ checkpoint = '0', write }) =>
    write(lines.slice(Number(checkpoint)), { checkpoint: String(lines.length) })
  append({
    directory: app
      .from(directory({ path: join(world.folder, 'in'), value: rows }))
      .map(({ line, value }) => [line, value.name, value.n]),
    receiver: app.from(receiver({ name: 'lines', guarantee: 'exactly-once', value: text(), receive })),
    iterable: app
      .from(iterable(() => items, { replayable: true }))
      .map((item) => (isDeepStrictEqual(item, VALUE) ? 'exact' : item)),
    kafkaReceiver: app
      .from(kafkaReceiver(input(world, 'copied', { key: text() })))
      .map(({ offset, timestamp, key, value, headers }) => [
        offset,
        timestamp - START,
        key,
        value,
        headers.map((header) => `${header.name}=${header.value}`),
      ]),
    queue: app.from(queue(lists)),
  })
  return app
}

/** For a group of workers, with a shuffle of whole items, of partial sums and of watermarks. */
export function group(world) {
  const app = define(world, 'group')
  const pairs = timedPairsOf(app.from(input(world, 'group')).values())
  append({ shuffledWindows: pairs.eventWindow('tumbling', sum, { tumbling: '100ms' }).map(bounds) })
  keepLatest({ shuffledSums: pairs.aggregate('aggregate', sum) })
  return app
}

/** Events from `[key, n, at, partition]`. */
export const send = ({ cluster }, name, events) =>
  cluster.send(
    topicNamed(name),
    events.map(([key, n, at, partition = 0]) => ({ partition, value: JSON.stringify({ key, n, at }) })),
  )
