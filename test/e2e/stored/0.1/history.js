// What release 0.1 was put through to make store.sql and outside.json. Only generate.js runs it.
import { appendFileSync, mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { manage } from '@onceward/core'
import { drain, runUntil } from '../runs.js'
import { deleteRecords } from '../topics.js'
import { group, inputs, outputs, plan, START, send, state, topicNamed, VALUE } from './pipelines.js'

export const TOPICS = { state: 1, outputs: 1, sent: 1, plan: 1, copied: 1, group: 2 }

export async function live(world) {
  for (const part of [stateHistory, outputsHistory, planHistory, inputsHistory, groupHistory])
    await part(world)
}

const hasRead = ({ db }, name, count) =>
  db
    .number('SELECT sum(next_offset) FROM onceward.offsets WHERE topic = $1', [topicNamed(name)])
    .then((sum) => sum === count)

/** Leaves open windows, a slide that is still to be emitted, and timers of both kinds. */
async function stateHistory(world) {
  world.clock.stopAt(START + 500)
  await send(world, 'state', [
    ['a', 1, 0],
    ['b', 2, 10],
    ['a', 4, 20],
  ])
  await runUntil(state(world), () => hasRead(world, 'state', 3))
  world.clock.stopAt(START + 1500)
  await send(world, 'state', [
    ['a', 8, 60],
    ['c', 16, 130],
  ])
  await runUntil(state(world), () => hasRead(world, 'state', 5))
  world.clock.run()
}

/** Leaves 1 lost, 2 sent but still in the outbox, 3 queued, 4 dead, 5 and 6 undelivered, and a pause. */
async function outputsHistory(world) {
  const { cluster, outbox } = world
  const topic = topicNamed('outputs')
  const app = outputs(world, [3, 4])
  await drain(app)
  await cluster.send(topic, ['1', '2'])
  await deleteRecords(cluster, topic, [{ partition: 0, offset: '1' }])
  await outbox.keepingDelivered(`topic:${topicNamed('sent')}`, () => drain(app))
  await cluster.send(topic, [
    '3',
    '4',
    { key: 'key', value: 'not JSON', headers: { from: 'test' } },
    '5',
    '6',
  ])
  await outbox.deliveringNothing(() => drain(app))
  await manage(app).pause()
  await (await manage(app).deadLetters.replay({ ids: [1n] })).apply()
}

/** Leaves the plan of a batch that its output has seen, in the second generation. */
async function planHistory(world) {
  await drain(plan(world))
  await (await manage(plan(world)).reset()).apply()
  await world.cluster.send(topicNamed('plan'), ['1', '2'])
  const failing = plan(world, () => {
    throw new Error('The answer was lost')
  })
  await drain(failing).catch((error) => error.code === 'GAVE_UP' || Promise.reject(error))
}

/** Of each source, one record is committed. Then more are logged, while every commit fails. */
async function inputsHistory(world) {
  const { db, cluster, folder } = world
  const file = join(folder, 'in', 'rows.csv')
  const copy = (n) => ({ key: `k${n}`, value: String(n), headers: { n: String(n) }, timestamp: START + n })
  mkdirSync(join(folder, 'in'))
  writeFileSync(file, 'n;name\n1;one\n')
  await cluster.send(topicNamed('copied'), [copy(1)])
  const committed = () =>
    db.number(`SELECT count(*) FROM results WHERE name ~ '^(directory|queue|iterable)$|eceiver$'`)
  await runUntil(
    inputs(world, { lines: ['one'], items: [1], lists: [[1]] }),
    async () => (await committed()) === 5,
  )

  appendFileSync(file, '2;"t;wo"\n')
  await cluster.send(topicNamed('copied'), [copy(2)])
  await db.rows(`
    CREATE FUNCTION fail() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE serialization_failure; END $$;
    CREATE TRIGGER fail BEFORE INSERT ON results EXECUTE FUNCTION fail()`)
  const logged = () =>
    db.number(`SELECT (SELECT count(*) FROM onceward.receivers WHERE next_offset = 2)
      + (SELECT count(*) FROM onceward.file_segments WHERE first_line = 3)`)
  const more = { lines: ['one', 'two'], items: [1, VALUE], lists: [[1]] }
  await runUntil(inputs(world, more), async () => (await logged()) === 4)
  await db.rows('DROP FUNCTION fail CASCADE')
  await deleteRecords(cluster, topicNamed('copied'), [{ partition: 0, offset: '2' }])
}

/** Leaves state on both sides of the shuffle, and parcels for it in the outbox. */
async function groupHistory(world) {
  const { db, cluster, outbox } = world
  await send(world, 'group', [
    ['a', 1, 0, 0],
    ['b', 2, 10, 1],
  ])
  await drain(group(world), { workers: 1 })
  await send(world, 'group', [
    ['a', 4, 50, 0],
    ['a', 8, 120, 1],
  ])
  await outbox.deliveringNothing(() =>
    runUntil(group(world), () => hasRead(world, 'group', 4), { workers: 1 }),
  )

  // As the pipeline does itself after a while.
  const shards = await db.rows(
    `SELECT topic, partition, next_offset AS offset FROM onceward.offsets WHERE source = 'onceward.shuffle'`,
  )
  await deleteRecords(cluster, shards[0].topic, shards)
}
