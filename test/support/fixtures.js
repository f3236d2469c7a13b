// biome-ignore-all lint/correctness/noEmptyPattern: vitest reads a fixture's needs from its first parameter
import { spawnSync } from 'node:child_process'
import { manage, pipeline } from '@onceward/core'
import { postgresStore } from '@onceward/state-store'
import { test as base, inject, onTestFinished } from 'vitest'
import { connectCluster } from './cluster.js'
import { createDatabase } from './database.js'
import { startJavaClient } from './java-client.js'

export const brokers = inject('brokers')

function requireKafka() {
  if (!brokers) throw new Error('This test needs Kafka, so it must be under describe.runIf(brokers)')
  return brokers
}

/** Each test gets an empty database. Those that ask for `cluster` or `java` need Kafka. */
export const test = base.extend({
  async db({}, use) {
    const db = await createDatabase(inject('databaseUrl'))
    await use(db)
    await db.drop()
  },
  cluster: [
    async ({}, use) => {
      const cluster = connectCluster(requireKafka())
      await use(cluster)
      await cluster.close()
    },
    { scope: 'file' },
  ],
  java: [
    async ({}, use) => {
      const java = await startJavaClient(requireKafka())
      await use(java)
      java.stop()
    },
    { scope: 'file' },
  ],
})

/** Skips the test where a program is missing, loudly. Under CI that is a failure. */
export function requireProgram(name, skip) {
  const path = `${process.env.PATH}:/usr/sbin`
  const found = spawnSync('sh', ['-c', `command -v ${name}`], {
    env: { PATH: path },
    encoding: 'utf8',
  }).stdout.trim()
  if (found) return found
  const message = `${name} is not installed. Install the package of that name to run this test.`
  if (process.env.CI === 'true') throw new Error(message)
  console.warn(`SKIPPED: ${message}`)
  return skip(message)
}

/** A pipeline on the test's database that notes its events and logs, and is stopped when the test ends. */
export function testPipeline(db, { name = 'test', url = db.url, storeOptions, ...options } = {}) {
  const built = pipeline(name, {
    store: postgresStore(url, storeOptions),
    retry: { maxDelay: '200ms' },
    ...options,
  })
  const seen = { batches: [], retries: [], logs: [] }
  built.on('batch', (batch) => seen.batches.push(batch))
  built.on('retry', ({ error }) => seen.retries.push(error))
  const note = (_fields, message) => seen.logs.push(message)
  const logger = { debug: note, info: note, warn: note, error: note }
  const start = async (startOptions) => {
    const run = await built.start({ logger, ...startOptions })
    onTestFinished(() => run.stop().catch(() => {}))
    return run
  }
  return {
    ...seen,
    pipeline: built,
    from: (source) => built.from(source),
    start,
    manage: manage(built, { logger }),
    drain: async () => (await start({ drain: true })).done,
  }
}

/** The error that a promise rejects with. */
export const failureOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('It did not fail')),
    (error) => error,
  )
