import { readFileSync } from 'node:fs'
import { collectMetrics, healthOf, serveMonitoring } from '@onceward/console'
import { json, pipeline, TransientError } from '@onceward/core'
import { sql, table } from '@onceward/sink-postgres'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'
import { context, SpanStatusCode, trace } from '@opentelemetry/api'
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks'
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-base'
import { Counter, Registry } from 'prom-client'
import { describe, expect, onTestFinished } from 'vitest'
import { brokers, test } from '../../support/fixtures.js'
import { monitor, seriesIn } from '../../support/monitoring.js'
import { repositoryPath } from '../../support/worker.js'

const logger = { debug() {}, info() {}, warn() {}, error() {} }
const nowhere = sql('nowhere', async () => {})
const unused = (name) => pipeline(name, { store: { open() {} } })

function reading(db, name, topic, options) {
  const app = pipeline(name, { store: postgresStore(db.url), ...options })
  return {
    app,
    values: app.from(kafka({ brokers, topics: [topic], value: json(), mirrorGroup: false })).values(),
    drain: async () => (await app.start({ drain: true, logger })).done,
  }
}

describe('metrics', () => {
  test.runIf(brokers)(
    "count what each pipeline commits, on a user's own registry",
    async ({ db, cluster }) => {
      const topic = await cluster.createTopic()
      await cluster.send(topic, ['60000', '1000', 'bad', '61000'])
      const options = { onBadRecord: 'dead-letter', limits: { maxRecords: 2 } }
      const [timed, plain] = ['timed', 'plain'].map((name) => reading(db, name, topic, options))
      timed.values
        .eventTime('at', { time: (time) => time, maxDelay: '1s' })
        .keyBy(() => 'all')
        .eventWindow('count', { initial: () => 0, add: (count) => count + 1 }, { tumbling: '1s' })
        .to(nowhere)
      plain.values.to(nowhere)
      const reports = []
      timed.app.on('batch', (batch) => reports.push(batch))
      const sum = (of) => reports.reduce((total, report) => total + of(report), 0)

      const registry = new Registry()
      new Counter({ name: 'own_total', help: 'Of the user.', registers: [registry] }).inc()
      const stopCollecting = collectMetrics(plain.app, { registry })
      const server = await serveMonitoring(timed.app, { port: 0, registry })
      onTestFinished(server.close)
      const before = Date.now()
      await timed.drain()
      await plain.drain()

      const series = await monitor(server.url).series()
      expect(series).toMatchObject({
        own_total: 1,
        'onceward_records_total{pipeline="timed"}': 4,
        'onceward_records_total{pipeline="plain"}': 4,
        'onceward_dead_letters_total{pipeline="timed"}': 1,
        'onceward_late_records_total{pipeline="timed"}': 1,
        'onceward_late_records_total{pipeline="plain"}': 0,
        'onceward_batches_total{pipeline="plain"}': 2,
        'onceward_claims_total{pipeline="plain"}': 1,
        'onceward_read_bytes_total{pipeline="timed"}': sum(({ bytes }) => bytes),
        'onceward_watermark_timestamp_seconds{pipeline="timed"}': reports.at(-1).watermark / 1000,
        'onceward_workers{pipeline="timed",state="stopped"}': 1,
        'onceward_phase_duration_seconds_sum{pipeline="timed",phase="commit"}': expect.closeTo(
          sum(({ phases }) => phases.commitMs) / 1000,
          6,
        ),
        'onceward_total_delay_seconds_sum{pipeline="timed"}': expect.closeTo(
          sum((batch) => Object.values(batch.phases).reduce((a, b) => a + b, batch.schedulingDelayMs)) / 1000,
          6,
        ),
      })
      expect(series['onceward_last_commit_timestamp_seconds{pipeline="timed"}']).toBeGreaterThan(
        before / 1000,
      )
      expect(healthOf([timed.app, plain.app])).toEqual({
        healthy: true,
        ready: false,
        lines: ['timed: stopped', 'plain: stopped'],
      })

      stopCollecting()
      await cluster.send(topic, ['1'])
      await plain.drain()
      const after = seriesIn(await registry.metrics())
      expect(after['onceward_records_total{pipeline="plain"}']).toBe(4)
      expect(after['onceward_healthy{pipeline="plain"}']).toBeUndefined()
    },
  )

  test('are those that the docs list, and the alert rules use no other', () => {
    const registry = new Registry()
    collectMetrics(unused('a'), { registry })
    const names = registry.getMetricsAsArray().map(({ name }) => name)
    const page = readFileSync(repositoryPath('docs/monitoring.md'), 'utf8')
    expect([...page.matchAll(/^\| `(onceward_\w+)`/gm)].map(([, name]) => name).sort()).toEqual(names.sort())

    const used = page.slice(page.indexOf('groups:')).match(/\bonceward_\w+/g)
    expect(used.length).toBeGreaterThan(5)
    for (const name of used) expect(names).toContain(name.replace(/_(bucket|sum|count)$/, ''))
  })

  test('refuse a pipeline twice, and what is no pipeline or registry', async () => {
    const registry = new Registry()
    const stop = collectMetrics(unused('a'), { registry })
    expect(() => collectMetrics(unused('a'), { registry })).toThrow('collected already')
    stop()
    collectMetrics(unused('a'), { registry })
    registry.clear()
    collectMetrics(unused('a'), { registry })
    expect(await registry.metrics()).toContain('onceward_records_total{pipeline="a"} 0')
    expect(() => collectMetrics('ledger')).toThrow('a pipeline or a list of pipelines')
    expect(() => collectMetrics(unused('a'), { registry: {} })).toThrow('registry must be a Registry')
  })
})

describe.runIf(brokers)('traces', () => {
  function recordSpans() {
    const exporter = new InMemorySpanExporter()
    trace.setGlobalTracerProvider(
      new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }),
    )
    context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable())
    onTestFinished(() => {
      trace.disable()
      context.disable()
    })
    const where = (test) => exporter.getFinishedSpans().filter(test)
    return {
      named: (name) => where((span) => span.name === name),
      childrenOf: (parent) => where((span) => span.parentSpanContext?.spanId === parent.spanContext().spanId),
    }
  }
  const ownSpan = (name) => trace.getTracer('user').startSpan(name).end()

  test("have a span per batch and phase, with the user's spans inside and errors recorded", async ({
    db,
    cluster,
  }) => {
    const { named, childrenOf } = recordSpans()
    const topic = await cluster.createTopic()
    await cluster.send(topic, ['1', '2', '3'])
    const { values, drain } = reading(db, 'traced', topic, { limits: { maxRecords: 2 } })
    let commits = 0
    values
      .mapAsync(async () => ownSpan('call'))
      .to(
        sql('flaky', async () => {
          if (++commits === 2) throw new TransientError('Not now')
          ownSpan('query')
        }),
      )
    await trace.getTracer('user').startActiveSpan('start-up', drain)

    const batches = named('onceward.batch')
    expect(
      batches.map(({ attributes, status }) => [attributes['onceward.batch.records'], status.code]),
    ).toEqual([
      [2, SpanStatusCode.UNSET],
      [undefined, SpanStatusCode.ERROR],
      [1, SpanStatusCode.UNSET],
    ])
    for (const batch of batches) {
      expect(batch.parentSpanContext).toBeUndefined()
      expect(batch.attributes['onceward.pipeline']).toBe('traced')
      expect(childrenOf(batch).map(({ name }) => name)).toEqual(
        ['plan', 'read', 'process', 'commit'].map((phase) => `onceward.${phase}`),
      )
    }
    const inside = childrenOf(batches[0]).map((phase) => childrenOf(phase).map(({ name }) => name))
    expect(inside).toEqual([[], [], ['call', 'call'], ['query']])
    expect(childrenOf(batches[1]).at(-1)).toMatchObject({
      status: { code: SpanStatusCode.ERROR, message: expect.stringContaining('Not now') },
      attributes: { 'error.type': 'TRANSIENT' },
      events: [{ name: 'exception' }],
    })
    expect(named('onceward.failure')).toEqual([])
  })

  test('record a failure that comes before any batch', async ({ db, cluster }) => {
    const { named } = recordSpans()
    const { values, drain } = reading(db, 'traced', await cluster.createTopic())
    values.to(table('missing').insert())
    await expect(drain()).rejects.toThrow('missing')
    expect(named('onceward.failure').map(({ attributes }) => attributes['error.type'])).toEqual([
      'TABLE_MISMATCH',
    ])
  })
})
