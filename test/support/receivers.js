import { once } from 'node:events'
import { createServer } from 'node:net'
import { table } from '@onceward/sink-postgres'
import { onTestFinished } from 'vitest'
import { testPipeline } from './fixtures.js'
import { until } from './until.js'

export const range = (length, from = 0) => Array.from({ length }, (_, index) => String(from + index))

/** A TCP server on loopback, with the connections that it has had. */
export async function startLineServer(onConnection = () => {}, port = 0) {
  const connections = []
  const server = createServer((connection) => {
    connections.push(connection.on('error', () => {}).resume())
    onConnection(connection, connections.length - 1)
  })
  await once(server.listen(port, '127.0.0.1'), 'listening')
  const close = () => {
    server.close()
    for (const connection of connections) connection.destroy()
  }
  onTestFinished(close)
  return { address: { host: '127.0.0.1', port: server.address().port }, connections, close }
}

/** What a test sees of the table `seen`, which has no unique key, and of the log. */
export async function inspector(db) {
  await db.rows('CREATE TABLE IF NOT EXISTS seen (id serial, value text)')
  const values = () => db.column('SELECT value FROM seen ORDER BY id')
  return {
    values,
    waitFor: (count) =>
      until(async () => (await db.number('SELECT count(*) FROM seen')) >= count).then(values),
    logged: () => db.number('SELECT sum(next_offset) FROM onceward.receivers'),
    logBytes: () => db.number('SELECT sum(octet_length(payload)) FROM onceward.receiver_log'),
  }
}

/** A pipeline that copies the union of its sources into `seen`. `step` may hold a batch up or fail it. */
export async function copier(db, sources, { step = (value) => value, ...options } = {}) {
  const copy = testPipeline(db, options)
  ;[sources]
    .flat()
    .map((source) => copy.from(source))
    .reduce((a, b) => a.union(b))
    .mapAsync(async (item) => ({ value: await step(item) }))
    .to(table('seen').insert())
  return { ...copy, ...(await inspector(db)) }
}
