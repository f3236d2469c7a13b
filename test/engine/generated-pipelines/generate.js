// Draws whole pipelines with their input, as plain data that can be shrunk, and builds them.
import { json, pipeline } from '@onceward/core'
import { MemoryStore } from '@onceward/testkit/internal'
import fc from 'fast-check'
import { anyWindow, KEYS, STEPS, tally, watchedWindow } from './steps.js'
import { anyRules, tableOf } from './tables.js'

/** Counts back from the latest stream, so that chains are likely. */
const anyStream = fc.oneof({ arbitrary: fc.constant(0), weight: 2 }, fc.nat(6))

const anyStep = fc.oneof(
  ...Object.entries(STEPS).map(([kind, { options }]) => ({
    weight: { window: 4, process: 3, intervalJoin: 2 }[kind] ?? 1,
    arbitrary: fc.record({ kind: fc.constant(kind), from: fc.tuple(anyStream, fc.nat(6)), ...options }),
  })),
)

/** `aggregate` and `emit: 'update'` give a result per batch, so they come last, and only each key's last is compared. */
const anyOutput = fc.record({
  from: anyStream,
  rules: anyRules,
  ending: fc.oneof(
    { arbitrary: fc.constant({ kind: 'rows' }), weight: 3 },
    fc.record({
      kind: fc.constant('aggregate'),
      ttl: fc.constantFrom(undefined, '3m', '10m'),
      waits: fc.boolean(),
    }),
    fc.record({ kind: fc.constant('updates'), window: anyWindow }),
  ),
})

const anyRecord = fc.record({
  topic: fc.nat(2),
  partition: fc.nat(2),
  key: fc.constantFrom(...KEYS),
  n: fc.integer({ min: -9, max: 12 }),
  /** How far event time moves on, and how far this record is behind that. */
  step: fc.nat(5),
  behind: fc.oneof({ arbitrary: fc.constant(0), weight: 2 }, fc.integer({ min: 1, max: 40 })),
  /** How far its timestamp is from that of its place in the input. */
  jitter: fc.integer({ min: -3, max: 3 }),
  form: fc.oneof(
    { arbitrary: fc.constant('good'), weight: 8 },
    fc.constantFrom('copy', 'copy', 'garbage', 'no time'),
  ),
})

export const anyCase = fc.record({
  topics: fc.array(
    fc.record({
      partitions: fc.integer({ min: 1, max: 3 }),
      maxDelay: fc.constantFrom(0, 0, 3, 8),
      waits: fc.boolean(),
    }),
    { minLength: 1, maxLength: 3 },
  ),
  isTimed: fc.oneof({ arbitrary: fc.constant(true), weight: 4 }, fc.constant(false)),
  /** Between phases, either the worker runs and wall timers fire, or it is down and partitions fall idle. */
  pause: fc.constantFrom('running', 'down'),
  hasJitter: fc.boolean(),
  steps: fc.array(anyStep, { minLength: 1, maxLength: 5, size: 'max' }),
  outputs: fc.array(anyOutput, { minLength: 1, maxLength: 3 }),
  phases: fc.array(fc.array(anyRecord, { maxLength: 24, size: 'max' }), { minLength: 1, maxLength: 3 }),
  seed: fc.nat(),
})

const decoder = json()
const sourceOf = (name) => ({
  name,
  open() {},
  decode: (record) => decoder.decode(record.bytes, record.valueStart, record.valueEnd),
})

/** Returns the pipeline, the rows that its outputs hold by name, and its windows. */
export function build({ topics, isTimed, pause, steps, outputs }) {
  const app = pipeline('generated', {
    store: new MemoryStore(),
    onBadRecord: 'dead-letter',
    breaker: false,
    order: 'timestamp',
  })
  const tables = {}
  const windows = []
  const write = (stream, name, rules) => {
    tables[name] = []
    stream.to(tableOf(name, tables[name], rules))
  }
  const watch = (window, streams) => {
    windows.push(window)
    for (const [part, stream] of Object.entries(streams)) write(stream, `${window.name} ${part}`)
  }

  const streams = topics.map(({ maxDelay, waits }, index) => {
    let records = app.from(sourceOf(`topic${index}`))
    if (waits) records = records.mapAsync(async (item) => item)
    const time = { time: ({ at }) => at, maxDelay: `${maxDelay}ms`, idleAfter: pause === 'down' && '1m' }
    if (isTimed) records = records.eventTime(`time${index}`, time)
    return records.filter(({ id }) => id !== undefined).map(({ id, key, n }) => ({ id, key, n, own: true }))
  })
  const pick = (back) => streams.at(-1 - (back % streams.length))

  for (const [index, { kind, from, ...options }] of steps.entries()) {
    const context = { name: `${kind}${index}`, watch, hasWallTimers: pause === 'running' }
    if (isTimed || !STEPS[kind].timed) streams.push(...STEPS[kind].build(context, from.map(pick), options))
  }
  write(streams.at(-1), 'last')

  for (const [index, { from, rules, ending }] of outputs.entries()) {
    const name = `out${index}`
    const running = { ...rules, unique: 'none', judgesResults: true }
    if (ending.kind === 'aggregate') {
      let totals = pick(from)
        .keyBy(({ key }) => key)
        .aggregate(name, tally, { ttl: ending.ttl })
      if (ending.waits) totals = totals.mapAsync(async (pair) => pair)
      write(
        totals.map(([key, total]) => ({ ...total, row: key, n: total.sum })),
        `${name} upserts`,
        running,
      )
    } else if (ending.kind === 'updates' && isTimed) {
      const changes = watchedWindow({ name, watch }, pick(from), ending.window, 'update').changes()
      const rowOf = ([[key, start], result]) => ({
        ...result?.value,
        row: `${key} ${+start}`,
        n: result?.value.sum ?? 1,
        deletes: !result,
      })
      write(changes.map(rowOf), `${name} upserts`, running)
    } else write(pick(from), name, rules)
  }
  return { app, tables, windows }
}

/** The records of each phase, in the order in which they are produced. The last phase closes every window. */
export function inputOf({ topics, phases, pause, hasJitter }) {
  let [at, count] = [0, 0]
  const partitions = topics.flatMap(({ partitions }, topic) =>
    Array.from({ length: partitions }, (_, partition) => ({ topic, partition })),
  )
  // These give time and no item. With them the watermark never has to run on by the clock, which is batch time.
  const beats = (places, time) =>
    places.map((place) => ({ ...place, timestamp: ++count, value: JSON.stringify({ at: time }) }))
  const played = phases.map((records, phase) => {
    const opening =
      pause === 'running'
        ? phase === 0
          ? beats(partitions, -30)
          : []
        : beats(partitions.slice(0, 1), at - 30)
    let last = { id: 'first', key: 'a', n: 1, at }
    const encoded = records.map(({ topic, partition, key, n, step, behind, jitter, form }) => {
      at += step
      if (form !== 'copy') last = { id: `r${count}`, key, n, at: form === 'no time' ? null : at - behind }
      const index = topic % topics.length
      return {
        topic: index,
        partition: partition % topics[index].partitions,
        timestamp: ++count + (hasJitter ? jitter + 3 : 0),
        value: form === 'garbage' ? '{' : JSON.stringify(last),
      }
    })
    return [...opening, ...encoded]
  })
  return [...played, beats(partitions, at + 1000)]
}
