import { request } from 'node:http'
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest'
import { guardFor } from '../dist/server/access.js'
import { listen } from '../dist/server/listen.js'
import { jsonReply, textReply } from '../dist/server/route.js'

const TOKEN = 'a-token-for-tests:0123'
const basic = (pair) => `Basic ${Buffer.from(pair).toString('base64')}`

afterEach(() => vi.unstubAllEnvs())

async function started(options) {
  const warnings = []
  const routes = {
    '/echo': { answer: ({ query }) => jsonReply({ name: query.get('name'), offset: 2n ** 60n }) },
    '/open': { open: true, answer: ({ trusted }) => textReply(200, String(trusted)) },
    '/broken': { answer: () => Promise.reject(new Error('the inner cause')) },
  }
  const logger = { warn: (_fields, text) => warnings.push(text) }
  const server = await listen(routes, { port: 0, logger, ...options })
  onTestFinished(server.close)
  // fetch() would not let a test choose the Host header.
  const ask = (path, { method, ...headers } = {}) =>
    new Promise((resolve, reject) => {
      request(server.url, { path, method, headers, agent: false }, async (response) => {
        const body = Buffer.concat(await response.toArray()).toString()
        resolve({ status: response.statusCode, headers: response.headers, body })
      })
        .on('error', reject)
        .end()
    })
  return { ...server, ask, warnings }
}

test('listens on loopback, and answers GET and HEAD with strict headers', async () => {
  const { url, ask } = await started()
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:[1-9]\d+$/)
  const reply = await ask('/echo?name=a%26b')
  expect(JSON.parse(reply.body)).toEqual({ name: 'a&b', offset: '1152921504606846976' })
  expect(reply.headers).toMatchObject({
    'content-security-policy': expect.stringContaining("default-src 'none'"),
    'x-content-type-options': 'nosniff',
    'cache-control': 'no-store',
  })
  expect(await ask('/echo', { method: 'HEAD' })).toMatchObject({ status: 200, body: '' })
})

test('refuses other methods, unknown paths and huge headers, and keeps a failure to the log', async () => {
  const { ask, warnings } = await started()
  expect(await ask('/open', { method: 'POST' })).toMatchObject({
    status: 405,
    headers: { allow: 'GET, HEAD' },
  })
  for (const path of ['/nothing', '/open/../echo', '/%', '//echo']) expect((await ask(path)).status).toBe(404)
  expect((await ask('/echo', { cookie: 'x'.repeat(17_000) })).status).toBe(431)
  expect(await ask('/broken')).toMatchObject({ status: 500, body: expect.not.stringContaining('inner') })
  expect(warnings).toEqual([expect.stringContaining('the inner cause')])
})

test('with no token, takes only a Host that names loopback, except on an open route', async () => {
  const { ask } = await started()
  for (const host of ['localhost', 'LOCALHOST:8080', '127.0.0.1:1', '[::1]:80'])
    expect((await ask('/echo', { host })).status, host).toBe(200)
  for (const host of ['a.example', 'localhost.a.example', '127.0.0.1.a.example', 'localhost:1@a.example'])
    expect((await ask('/echo', { host })).status, host).toBe(403)
  expect(await ask('/open', { host: 'a.example' })).toMatchObject({ status: 200, body: 'false\n' })
})

describe('a token', () => {
  test('comes from the environment, and is taken as a bearer token or a password', async () => {
    vi.stubEnv('ONCEWARD_TOKEN', TOKEN)
    const { ask } = await started()
    for (const authorization of [`Bearer ${TOKEN}`, basic(`anyone:${TOKEN}`), basic(`:${TOKEN}`)])
      expect((await ask('/echo', { authorization, host: 'console.example' })).status).toBe(200)
    for (const authorization of ['', 'Bearer', `Bearer ${TOKEN}x`, TOKEN, basic(`${TOKEN}:`)]) {
      expect(await ask('/echo', { authorization })).toMatchObject({
        status: 401,
        headers: { 'www-authenticate': expect.stringMatching(/^Basic /) },
      })
    }
    expect((await ask('/open')).body).toBe('false\n')
    expect((await ask('/open', { authorization: `Bearer ${TOKEN}` })).body).toBe('true\n')
  })

  // The rule is tested by itself, so that no test can ever listen beyond loopback.
  test('is needed for any address that is not loopback', () => {
    vi.stubEnv('ONCEWARD_TOKEN', '')
    for (const host of ['0.0.0.0', '::', '192.0.2.1', 'pod.example', '0', '127.0.0.1.example']) {
      expect(() => guardFor(host), host).toThrow(/needs a token.*Set ONCEWARD_TOKEN/)
      expect(guardFor(host, TOKEN)({ host: 'localhost' }).status).toBe(401)
    }
    for (const host of ['127.0.0.1', '127.8.0.1', '::1', 'localhost'])
      expect(guardFor(host)({ host: 'localhost' })).toBeUndefined()
  })

  test.for(['', 'secret', `secret ${TOKEN}`, `secret${TOKEN}\n`])('%j is refused, and not shown', (token) => {
    expect(() => guardFor('127.0.0.1', token)).toThrow(/^The token must be 16 to 512[^.]*\. Set/)
  })
})

test('says what to do about a busy or impossible port', async () => {
  const port = Number(new URL((await started()).url).port)
  await expect(started({ port })).rejects.toThrow(/EADDRINUSE.*choose another port/)
  await expect(started({ port: 70_000 })).rejects.toThrow('port must be a whole number from 0 to 65535')
})
