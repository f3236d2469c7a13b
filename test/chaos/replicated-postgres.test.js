import { existsSync, readFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { startReplicatedPostgres } from '@onceward/dev-services'
import pg from 'pg'
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest'
import { until } from '../support/until.js'

let postgres
beforeAll(async () => {
  postgres = await startReplicatedPostgres()
})
afterAll(() => postgres?.stop())

/** Gives a function from a statement to the first column of its rows. */
async function connect(url = postgres.databaseUrl) {
  const client = new pg.Client({ connectionString: url }).on('error', () => {})
  onTestFinished(() => client.end())
  await client.connect()
  return async (text) => (await client.query({ text, rowMode: 'array' })).rows.flat()
}
const query = async (text, url) => (await connect(url))(text)
const isWaitingForReplica = async () =>
  (await query("SELECT pid FROM pg_stat_activity WHERE wait_event = 'SyncRep'")).length > 0

test('an asynchronous failover loses what a stall kept from the replica, time after time', async () => {
  await query('CREATE TABLE rounds (n int)')
  for (const round of [1, 2, 3]) {
    const { primaryUrl, replicaUrl } = postgres
    const old = await connect()
    await old(`INSERT INTO rounds VALUES (${round})`)
    await postgres.waitForReplica()
    postgres.stallReplication()
    await old('INSERT INTO rounds VALUES (0)')
    await postgres.failOver()
    await expect(old('SELECT 1')).rejects.toThrow()
    expect([postgres.primaryUrl, postgres.replicaUrl]).toEqual([replicaUrl, primaryUrl])
    await expect(postgres.failOver()).rejects.toThrow('There is no replica')
    await postgres.addReplica()
  }
  expect(await query('SELECT n FROM rounds ORDER BY n')).toEqual([1, 2, 3])
})

test('a synchronous commit waits for a stalled replica, and for a new one after a failover', async () => {
  await postgres.setSynchronous(true)
  postgres.stallReplication()
  const created = query('CREATE TABLE kept (n int)')
  await until(isWaitingForReplica)
  postgres.resumeReplication()
  await created

  await postgres.failOver()
  const inserted = query('INSERT INTO kept VALUES (1)')
  await until(isWaitingForReplica)
  await Promise.all([postgres.addReplica(), inserted])

  await postgres.setSynchronous(false)
  postgres.stallReplication()
  await query('INSERT INTO kept VALUES (2)')
  postgres.resumeReplication()
})

test('a killed primary comes back with its data, and the replica follows it again', async () => {
  postgres.stallReplication()
  await query('CREATE TABLE recovered AS SELECT 1')
  await expect(postgres.restartPrimary()).rejects.toThrow('The primary is running')
  await postgres.killPrimary()
  await expect(query('SELECT 1')).rejects.toThrow()
  await expect(postgres.waitForReplica()).rejects.toThrow('The primary is down')
  await postgres.restartPrimary()
  postgres.resumeReplication()
  await postgres.waitForReplica()
  expect(await query('TABLE recovered', postgres.replicaUrl)).toEqual([1])
})

test('the proxy holds new connections and turns them to the replica, while open ones stay', async () => {
  const isReplica = 'SELECT pg_is_in_recovery()'
  const open = await connect()
  postgres.holdConnections()
  const held = query(isReplica)
  expect(await Promise.race([held, sleep(200, 'waiting')])).toBe('waiting')
  postgres.routeConnections('replica')
  postgres.releaseConnections()
  expect([await open(isReplica), await held]).toEqual([[false], [true]])
  postgres.routeConnections('primary')
  expect(await query(isReplica)).toEqual([false])
})

test('wrong arguments are refused', async () => {
  await expect(startReplicatedPostgres({ sync: true })).rejects.toThrow("has no option 'sync'")
  await expect(startReplicatedPostgres({ synchronous: 'on' })).rejects.toThrow('must be true or false')
  await expect(postgres.setSynchronous()).rejects.toThrow('must be true or false')
  expect(() => postgres.routeConnections('standby')).toThrow("must be 'primary' or 'replica'")
  await expect(postgres.addReplica()).rejects.toThrow('There is a replica already')
})

test.runIf(process.platform === 'linux')('no process, shared memory or folder is left', async () => {
  const [folder] = await query('SHOW data_directory')
  const traces = []
  for (const url of [postgres.primaryUrl, postgres.replicaUrl]) {
    const [lockFile] = await query("SELECT pg_read_file('postmaster.pid')", url)
    const lines = lockFile.split('\n')
    const [key, id] = lines[6].trim().split(/ +/)
    traces.push(() => new RegExp(`^ *${key} +${id} `, 'm').test(readFileSync('/proc/sysvipc/shm', 'utf8')))
    const children = await query(
      "SELECT pid FROM pg_stat_activity WHERE backend_type <> 'autovacuum worker'",
      url,
    )
    for (const pid of [lines[0], ...children]) traces.push(() => existsSync(`/proc/${pid}`))
  }
  traces.push(() => existsSync(dirname(folder)))
  expect(traces[0]()).toBe(true)

  await postgres.failOver()
  await Promise.all([postgres.addReplica(), postgres.stop()])
  expect(traces.filter((isLeft) => isLeft())).toEqual([])
})
