import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pipeline, text } from '@onceward/core'
import { topic } from '@onceward/sink-kafka'
import { kafka, kafkaOffsets } from '@onceward/source-kafka'
import { afterEach, describe, expect, onTestFinished, vi } from 'vitest'
import { bundled } from '../../support/bundle.js'
import { uniqueName } from '../../support/database.js'
import { hiddenPaths, linesOf, readTree } from '../../support/file-tree.js'
import { brokers, failureOf, test } from '../../support/fixtures.js'
import { numbered, valuesIn } from '../../support/kafka-output.js'
import { API, tappedSockets } from '../../support/kafka-tap.js'
import { until } from '../../support/until.js'
import { killWorkers, startNode } from '../../support/worker.js'

afterEach(killWorkers)

const logger = { debug() {}, info() {}, warn() {}, error() {} }
const reading = (input, more) =>
  kafka({ brokers, topics: [input], value: text(), mirrorGroup: false, ...more })

/** A pipeline with no database, which notes what it reads. */
function listener(group, sources, storeOptions) {
  const app = pipeline('listener', { store: kafkaOffsets({ brokers, group, ...storeOptions }) })
  const [seen, epochs] = [[], []]
  app.on('claim', ({ epoch }) => epochs.push(epoch))
  for (const [index, source] of sources.entries())
    app
      .from(source)
      .foreachBatch(`seen-${index}`, (records) => seen.push(...records.map(({ value }) => value)))
  const start = async (options) => {
    const run = await app.start({ logger, ...options })
    onTestFinished(() => run.stop().catch(() => {}))
    return run
  }
  const drain = async (options) => (await start({ drain: true, ...options })).done.then(() => seen.splice(0))
  return { seen, epochs, start, drain }
}

const offsetsOf = async (cluster, groupId) =>
  (await cluster.admin.fetchOffsets({ groupId })).flatMap(({ partitions }) =>
    partitions.map(({ offset }) => offset),
  )

describe.runIf(brokers)('offsets in a Kafka group', () => {
  test('never pass a record that is not in the topic and the files, through a SIGKILL at every step', async ({
    cluster,
    java,
  }) => {
    const [input, output, group] = [
      await cluster.createTopic(),
      await cluster.createTopic({ partitions: 2 }),
      uniqueName('group'),
    ]
    const folder = mkdtempSync(join(tmpdir(), 'onceward-offsets-'))
    onTestFinished(() => rmSync(folder, { recursive: true }))
    const filed = async () => [...linesOf(await readTree(folder))].map(([, line]) => line.split(' ')[0])
    const env = { KAFKA_BROKERS: brokers, GROUP: group, INPUT: input, OUTPUT: output, OUTPUT_DIR: folder }
    const worker = await bundled('test/e2e/kafka/topic-to-topic.js')
    const run = (DIE_AT) => startNode([worker], { ...env, DIE_AT })
    const arrived = async () => (await valuesIn(java, output)).map((value) => value.split(' ')[0])
    const steps = [
      'after claim TxnOffsetCommit',
      'after stage',
      'after relay Produce',
      'before relay EndTxn',
      'after deliver',
      'after store TxnOffsetCommit',
      'after store EndTxn',
    ]
    for (const [index, step] of steps.entries()) {
      await cluster.send(input, numbered(50 * index, 50))
      const worker = run(step)
      expect(await worker.exited, `${step}: ${worker.stderr}`).toBe('SIGKILL')
      const [committed = 0] = await offsetsOf(cluster, group)
      const passed = expect.arrayContaining(numbered(0, Number(committed)))
      expect([await arrived(), await filed()], step).toEqual([passed, passed])
    }
    expect(await run('').exited).toBe(0)

    const total = 50 * steps.length
    expect(new Set(await arrived())).toEqual(new Set(numbered(0, total)))
    expect(new Set(await filed())).toEqual(new Set(numbered(0, total)))
    expect(hiddenPaths(await readTree(folder))).toEqual([])
    // Two of the kills came between a batch's delivery and its commit.
    expect(await arrived()).toHaveLength(total + 2 * 40)
    expect(await offsetsOf(cluster, group)).toEqual([String(total)])
  })

  test('keep a start at the latest offset, and follow a reset by another tool, under rising epochs', async ({
    cluster,
  }) => {
    const [input, group] = [await cluster.createTopic(), uniqueName('group')]
    await cluster.send(input, ['a', 'b'])
    const app = listener(group, [reading(input, { startAt: 'latest' })])
    expect(await app.drain()).toEqual([])
    await cluster.send(input, ['c'])
    expect(await app.drain()).toEqual(['c'])
    await cluster.admin.setOffsets({
      groupId: group,
      topic: input,
      partitions: [{ partition: 0, offset: '1' }],
    })
    await cluster.addPartitions(input, 2)
    await cluster.send(input, [{ partition: 1, value: 'd' }])
    expect(await app.drain()).toEqual(['b', 'c', 'd'])
    expect(app.epochs.slice(1).map((epoch, index) => epoch > app.epochs[index])).toEqual([true, true])
  })

  test('cannot be moved by a worker that has been superseded, which stops', async ({ cluster }) => {
    const [input, group] = [await cluster.createTopic(), uniqueName('group')]
    let isHolding = false
    const held = []
    const socketFactory = tappedSockets((apiKey, send) =>
      isHolding && apiKey === API.AddOffsetsToTxn ? held.push(send) : send(),
    )
    const stale = await listener(group, [reading(input)], { socketFactory }).start()
    isHolding = true
    await cluster.send(input, ['a'])
    await until(() => held.length > 0)
    await cluster.send(input, ['b'])
    expect(await listener(group, [reading(input)]).drain()).toEqual(['a', 'b'])
    held[0]()
    expect((await failureOf(stale.done)).code).toBe('FENCED')
    expect(await offsetsOf(cluster, group)).toEqual(['2'])
  })

  test('are committed again while nothing comes, so that Kafka does not forget them', async ({ cluster }) => {
    const [input, group] = [await cluster.createTopic(), uniqueName('group')]
    let commits = 0
    const socketFactory = tappedSockets((apiKey, send) => {
      if (apiKey === API.TxnOffsetCommit) commits++
      send()
    })
    await listener(group, [reading(input)], { socketFactory }).start()
    const [before, now] = [commits, performance.now.bind(performance)]
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + 3_600_000)
    onTestFinished(() => clock.mockRestore())
    expect(await until(() => commits - before)).toBe(1)
  })

  test('are refused if a newer release wrote them', async ({ cluster }) => {
    const [input, groupId] = [await cluster.createTopic(), uniqueName('group')]
    await listener(groupId, [reading(input)]).drain()
    const consumer = cluster.client.consumer({ groupId, maxWaitTimeInMs: 50 })
    await consumer.subscribe({ topics: [input] })
    await consumer.run({ autoCommit: false, eachMessage: async () => {} })
    await consumer.commitOffsets([{ topic: input, partition: 0, offset: '0', metadata: 'onceward.v2 {}' }])
    await consumer.disconnect()
    expect((await failureOf(listener(groupId, [reading(input)]).drain())).code).toBe('INCOMPATIBLE_STATE')
  })

  test('are refused for what a group cannot keep', async ({ cluster }) => {
    const [input, group] = [await cluster.createTopic(), uniqueName('group')]
    const refusal = async (sources, options) =>
      (await failureOf(listener(group, sources).drain(options))).message
    const other = { name: 'other', open: () => ({ close() {} }), decode() {} }
    expect(await refusal([other])).toContain("the source 'other' is not kafka()")
    expect(await refusal([reading(input), reading(input, { name: 'again' })])).toContain('two sources read')
    expect(await refusal([reading(input, { mirrorGroup: group })])).toContain(
      'mirrors its offsets to the same group',
    )
    expect(await refusal([reading(input, { onDataLoss: 'skip' })])).toContain('a place to record gaps')
    expect(await refusal([reading(input)], { workers: 1 })).toContain('Use postgresStore()')
    expect(await offsetsOf(cluster, group)).toEqual([])
  })

  test('make every path at least once, in the description', () => {
    const app = pipeline('light', { store: kafkaOffsets({ brokers, group: 'light' }) })
    app.from(reading('in')).to(topic('out', { brokers }))
    expect(app.describe().paths).toMatchObject([{ output: 'topic:out', guarantee: 'at-least-once' }])
  })
})
