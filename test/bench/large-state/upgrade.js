import { setTimeout as sleep } from 'node:timers/promises'
import { MIGRATIONS } from '../../../packages/state-store/dist/migrations/migrations.js'
import { createDatabase } from '../../support/database.js'
import { segmentsSql, stateIn } from '../../support/read-segments.js'
import { accountName, checkBalances, same, TABLES } from '../payments.js'
import { withWorker } from './worker.js'

const LIMIT_SECONDS = 600

const storedCents = (number) => 1 + ((number * 7919) % 100_000)

/** The hash is a stand-in: it decides which worker of a group has a key, and this worker is alone. */
const release01 = (keys) => `
  CREATE SCHEMA onceward;
  ${MIGRATIONS.get('001-initial')('onceward')};
  CREATE TABLE onceward.migrations (
    id serial PRIMARY KEY, name varchar(255), batch integer, migration_time timestamptz);
  CREATE TABLE onceward.migrations_lock (index serial PRIMARY KEY, is_locked integer);
  INSERT INTO onceward.migrations (name, batch, migration_time) VALUES ('001-initial', 1, now());
  INSERT INTO onceward.pipelines (name, epoch) VALUES ('sum', 1);
  INSERT INTO onceward.operators (pipeline, name, kind, parameters, version) VALUES ('sum', 'sum', 'aggregate', '{}', 1);
  INSERT INTO onceward.state (operator_id, key_hash, version, key, value)
  SELECT 1, n, 1, '"account-' || lpad(n::text, 7, '0') || '"', convert_to((1 + n * 7919::bigint % 100000)::text, 'UTF8')
  FROM generate_series(0, ${keys - 1}) AS n`

const countRows = (db) => db.number('SELECT count(*) FROM onceward.state')

/** A count scans the table, so a pause in proportion to it leaves most of the machine to the worker. */
async function hasAtMost(db, rows) {
  const startedAt = performance.now()
  if ((await countRows(db)) <= rows) return true
  await sleep(4 * (performance.now() - startedAt))
  return false
}

async function checkSums(db, paid) {
  await checkBalances(db, { balances: paid.map((cents, number) => cents && cents + storedCents(number)) })
  const state = stateIn((await db.column(`SELECT ${segmentsSql('sum')}`))[0])
  same('the number of stored keys', state.size, paid.length)
  paid.forEach((cents, number) => {
    const account = accountName(number)
    same(`the state of ${account}`, Number(state.get(account)), cents + storedCents(number))
  })
}

/** Starts on the rows of release 0.1, is killed when half of them are left, and starts again. */
export async function measureUpgrade(bench, { keys, records }) {
  const { topic, expected } = await bench.inputs.get({ keys, records })
  const db = await createDatabase(bench.services.databaseUrl)
  const options = { db, job: 'sum', env: { TOPIC: topic }, limitSeconds: LIMIT_SECONDS }
  const countCommitted = () => db.number('SELECT sum(next_offset) FROM onceward.offsets')
  try {
    await db.rows(`${TABLES}; ${release01(keys)}`)
    await db.rows('VACUUM ANALYZE onceward.state')
    await db.rows('CHECKPOINT')
    const beforeKill = await withWorker(bench, options, async (worker) => {
      await worker.untilCommitted(1)
      await worker.until(() => hasAtMost(db, keys / 2))
      return {
        'Launch to first commit, s': worker.commits[0].seconds,
        'Launch to the kill, s': worker.seconds(),
      }
    })
    const atKill = {
      'Rows left at the kill': await countRows(db),
      'Records left at the kill': records - (await countCommitted()),
    }
    const afterKill = await withWorker(bench, options, async (worker) => {
      await worker.until(() => hasAtMost(db, 0))
      const seconds = worker.seconds()
      await worker.until(async () => (await countCommitted()) >= records)
      return { 'Second launch until no row is left, s': seconds }
    })
    await checkSums(db, expected.balances)
    return { ...beforeKill, ...atKill, ...afterKill }
  } finally {
    await db.drop()
  }
}
