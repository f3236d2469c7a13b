import { pipeline } from '@onceward/core'
import { postgresStore } from '@onceward/state-store'
import { Registry } from 'prom-client'
import { expect, onTestFinished, test } from 'vitest'
import { collectMetrics, serveConsole, serveMonitoring } from '../dist/index.js'

// It has no address, and nothing here reads it.
const store = postgresStore(undefined)
const app = pipeline('app', { store })

// Probes, dashboards and alerts rest on these. A line may be added to the file, but none changed or removed.
test('the public routes and the metrics stay as they are', async () => {
  const registry = new Registry()
  const server = await serveMonitoring(app, { port: 0, registry })
  onTestFinished(server.close)
  const routes = ['/', '/metrics', '/healthz', '/readyz'].map(async (path) => {
    const { status, headers } = await fetch(server.url + path)
    return `GET ${path} ${status} ${headers.get('content-type')}`
  })
  const metrics = registry
    .getMetricsAsArray()
    .map(({ type, name, labelNames }) => `${type} ${name}{${labelNames}}`)
  const lines = [...(await Promise.all(routes)), '', ...metrics.sort(), '']
  await expect(lines.join('\n')).toMatchFileSnapshot('surface.txt')
})

test.for([
  ['port', () => serveMonitoring(app, { prot: 0 })],
  ['token', () => serveConsole(store, { port: 0, tokn: '' })],
  ['registry', async () => collectMetrics(app, { registy: new Registry() })],
])('a slip for %s is refused with that name', async ([name, call]) => {
  await expect(call()).rejects.toThrow(`Did you mean '${name}'?`)
})
