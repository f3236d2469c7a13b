// node test/e2e/stored/generate.js <version> [--force]
// Puts the built packages through <version>/history.js, and saves what they have stored in that folder.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { parseArgs } from 'node:util'
import { startServices } from '@onceward/dev-services'
import { connectCluster } from '../../support/cluster.js'
import { createDatabase } from '../../support/database.js'
import { outsideOf, sqlOf } from './save.js'
import { createTopics, deleteTopics } from './topics.js'

const { positionals, values } = parseArgs({ allowPositionals: true, options: { force: { type: 'boolean' } } })
const [version] = positionals
const at = (name) => new URL(`${version}/${name}`, import.meta.url)

function refuse(reason) {
  console.error(reason)
  process.exit(1)
}
if (!existsSync(at('history.js'))) refuse('Name a folder beside generate.js that has a history.js.')
if (existsSync(at('store.sql')) && !values.force)
  refuse(
    `The fixture of ${version} exists, and a released one never changes. Before its release, add --force.`,
  )

/** Sets the time for this process, so that all that is stored lies in the past wherever the test runs. */
function pastClock(start) {
  let time = () => start
  Date.now = () => time()
  return {
    stopAt(now) {
      time = () => now
    },
    run() {
      const offset = time() - Math.round(performance.now())
      time = () => offset + Math.round(performance.now())
    },
  }
}

/** Sets entries aside, to leave the outbox as a crash would. `putBack` ends that. */
function outboxOf(db) {
  const withTrigger = async (event, condition, work) => {
    await db.rows(`
      CREATE TABLE IF NOT EXISTS aside (LIKE onceward.outbox);
      CREATE FUNCTION set_aside() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF TG_OP = 'INSERT' THEN INSERT INTO aside SELECT NEW.*; ELSE INSERT INTO aside SELECT OLD.*; END IF;
        RETURN NULL;
      END $$;
      CREATE TRIGGER set_aside ${event} ON onceward.outbox FOR EACH ROW WHEN (${condition}) EXECUTE FUNCTION set_aside()`)
    await work()
    await db.rows('DROP FUNCTION set_aside CASCADE')
  }
  return {
    deliveringNothing: (work) => withTrigger('BEFORE INSERT', 'true', work),
    keepingDelivered: (channel, work) => withTrigger('AFTER DELETE', `OLD.channel = '${channel}'`, work),
    putBack: () =>
      db.rows('INSERT INTO onceward.outbox OVERRIDING SYSTEM VALUE TABLE aside; DROP TABLE aside'),
  }
}

const { START, TABLES, topicNamed } = await import(at('pipelines.js'))
const { live, TOPICS } = await import(at('history.js'))
const sizes = Object.fromEntries(Object.entries(TOPICS).map(([name, size]) => [topicNamed(name), size]))

const { brokers, databaseUrl, stop } = await startServices()
const db = await createDatabase(databaseUrl)
const cluster = connectCluster(brokers)
const folder = mkdtempSync(join(tmpdir(), 'onceward-stored-'))
try {
  await createTopics(cluster, sizes)
  await db.rows(TABLES)
  const world = {
    db,
    databaseUrl: db.url,
    cluster,
    brokers,
    folder,
    clock: pastClock(START),
    outbox: outboxOf(db),
  }
  await live(world)
  await world.outbox.putBack()

  const sql = await sqlOf(world, { version, tables: TABLES, time: new Date(Date.now()) })
  const outside = await outsideOf(world, Object.keys(sizes))
  writeFileSync(at('store.sql'), sql)
  writeFileSync(at('outside.json'), `${JSON.stringify(outside, null, 2)}\n`)
  await deleteTopics(
    cluster,
    outside.partitions.map(({ topic }) => topic),
  )
} finally {
  await cluster.close()
  await db.drop()
  await stop()
  rmSync(folder, { recursive: true })
}
