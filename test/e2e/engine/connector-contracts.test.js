import { once } from 'node:events'
import { appendFile, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { text } from '@onceward/core'
import { files } from '@onceward/sink-files'
import { topic } from '@onceward/sink-kafka'
import { sql, table } from '@onceward/sink-postgres'
import { directory, file } from '@onceward/source-files'
import { kafka } from '@onceward/source-kafka'
import { kafkaReceiver, receiver } from '@onceward/source-receiver'
import { postgresStore } from '@onceward/state-store'
import { sinkContract, sourceContract } from '@onceward/testkit'
import { afterAll, beforeAll, describe, expect, inject, onTestFinished, test } from 'vitest'
import { connectCluster } from '../../support/cluster.js'
import { createDatabase, uniqueName } from '../../support/database.js'
import { hiddenPaths, linesOf, readTree } from '../../support/file-tree.js'
import { brokers } from '../../support/fixtures.js'
import { startJavaClient } from '../../support/java-client.js'
import { until } from '../../support/until.js'
import { repositoryPath } from '../../support/worker.js'

let db
const cluster = brokers && connectCluster(brokers)
beforeAll(async () => {
  db = await createDatabase(inject('databaseUrl'))
})
afterAll(() => Promise.all([db.drop(), cluster.close?.()]))

function keeps(rules) {
  for (const { name, check } of rules) test(name, check)
}

async function newDirectory() {
  const path = await mkdtemp(join(tmpdir(), 'onceward-contract-'))
  onTestFinished(() => rm(path, { recursive: true }))
  return path
}

describe.runIf(brokers).for([
  ['kafka()', (source) => source],
  ['kafkaReceiver()', kafkaReceiver],
])('%s', ([, wrap]) => {
  async function create() {
    const name = await cluster.createTopic({ partitions: 2 })
    return {
      store: postgresStore(db.url),
      source: () => wrap(kafka({ brokers, topics: [name], value: text(), mirrorGroup: false })),
      append: (texts) =>
        cluster.send(
          name,
          texts.map((value, index) => ({ value, partition: index % 2, headers: { value } })),
        ),
    }
  }
  keeps(sourceContract({ create, textOf: ({ value }) => value }))
})

describe('receiver()', () => {
  function create() {
    let receiving
    function receive(context) {
      receiving = context
      return once(context.signal, 'abort')
    }
    return {
      store: postgresStore(db.url),
      source: () => receiver({ name: 'pushed', guarantee: 'at-least-once', receive }),
      append: async (texts) => (await until(() => receiving)).write(texts),
    }
  }
  keeps(sourceContract({ create, textOf: (item) => item }))
})

const lines = (texts) => texts.map((each) => `${each}\n`).join('')

describe('file()', () => {
  async function create() {
    const path = join(await newDirectory(), 'input.log')
    await writeFile(path, '')
    return {
      store: postgresStore(db.url),
      source: () => file({ path, discoverEvery: '10ms' }),
      append: (texts) => appendFile(path, lines(texts)),
    }
  }
  keeps(sourceContract({ create, textOf: ({ value }) => value }))
})

describe('directory()', () => {
  async function create() {
    const path = await newDirectory()
    return {
      store: postgresStore(db.url),
      source: () => directory({ path, discoverEvery: '10ms' }),
      append: (texts) => writeFile(join(path, `${texts[0]}.txt`), lines(texts)),
    }
  }
  keeps(sourceContract({ create, textOf: ({ value }) => value }))
})

const inTable = (sinkFor) => async () => {
  const name = uniqueName('items')
  await db.rows(`CREATE TABLE ${name} (id integer, cents integer CHECK (cents >= 0))`)
  return {
    store: postgresStore(db.url),
    sink: () => sinkFor(name),
    read: () => db.column(`SELECT id FROM ${name}`),
  }
}
const rows = { delivery: 'transactional', item: (id) => ({ id, cents: 1 }) }

describe('table().insert()', () => {
  const badItems = [
    { id: 0, cents: 1.5 },
    { id: 0, cents: -1 },
  ]
  keeps(sinkContract({ ...rows, badItems, create: inTable((name) => table(name).insert()) }))
})

describe('sql()', () => {
  keeps(
    sinkContract({ ...rows, create: inTable((name) => sql(name, (trx, items) => trx(name).insert(items))) }),
  )
})

describe('files()', () => {
  async function create() {
    const root = await newDirectory()
    return {
      sink: () => files(root).jsonLines({ directory: ({ id }) => [`part${id % 3}`] }),
      read: async () =>
        [...linesOf(await readTree(root, { hidden: false }))].map(([, line]) => JSON.parse(line).id),
      leftovers: async () => hiddenPaths(await readTree(root)),
    }
  }
  keeps(
    sinkContract({
      delivery: 'staged',
      create,
      item: (id) => ({ id }),
      badItems: [{ id: 0, sum: Number.NaN }],
    }),
  )
})

describe.runIf(brokers)('topic(), read by the Java consumer', () => {
  let java
  beforeAll(async () => {
    java = await startJavaClient(brokers)
  })
  afterAll(() => java.stop())

  async function create() {
    const name = await cluster.createTopic({ partitions: 2 })
    return {
      sink: () => topic(name, { brokers }),
      read: async () => (await java.consume(name)).map(({ value }) => Number(value)),
    }
  }
  const item = (id) => [`key${id}`, String(id)]
  const badItems = [{ key: 'key', value: '0', headers: { a: 1 } }, ['key', '0'.repeat(2 ** 21)]]
  // A broker writes the markers of a transaction after it has confirmed the commit.
  keeps(sinkContract({ delivery: 'relayed', create, item, badItems, lag: '1m' }))
})

// Each example registers its own rules as tests.
describe('docs/writing-connectors.md', async () => {
  const page = await readFile(repositoryPath('docs/writing-connectors.md'), 'utf8')
  const blocks = [...page.matchAll(/^```ts\n(.*?)^```/gms)].map(([, code]) => code)
  const examples = blocks.filter((code) => /= \w+Contract/.test(code))
  test('has a source and a sink', () => {
    expect(examples.map((code) => /= (\w+Contract)/.exec(code)?.[1])).toEqual([
      'sourceContract',
      'sinkContract',
    ])
  })
  const folder = await mkdtemp(repositoryPath('test/e2e/examples-'))
  try {
    for (const [index, code] of examples.entries()) {
      await writeFile(join(folder, `${index}.ts`), code)
      await import(join(folder, `${index}.ts`))
    }
  } finally {
    await rm(folder, { recursive: true })
  }
})
