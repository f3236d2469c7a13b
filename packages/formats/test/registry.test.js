import { execFileSync } from 'node:child_process'
import { once } from 'node:events'
import { createServer } from 'node:https'
import { inspect } from 'node:util'
import { OncewardError } from '@onceward/core'
import { describe, expect, onTestFinished, test } from 'vitest'
import { z } from 'zod'
import { avro, schemaRegistry, toAvro } from '../dist/index.js'
import { decodeNow, framed, prepare, reply, stubRegistry } from './support.js'

const ONE = framed(1, '02')
const TARGET = { topic: 'topic1', field: 'value' }
const ids = (from, count) => Array.from({ length: count }, (_, index) => framed(from + index, '02'))
const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  )

/** The engine blames the record for any error but an `OncewardError`. */
function expectBadRecord(decoder, message, reason) {
  expect(() => decodeNow(decoder, message)).toThrow(reason)
  expect(() => decodeNow(decoder, message)).not.toThrow(OncewardError)
}

async function withInt(options) {
  const stub = await stubRegistry(options)
  stub.add('AVRO', '"int"')
  return { stub, registry: stub.registry, decoder: avro({ registry: stub.registry }) }
}

describe('the cache', () => {
  test('a schema is fetched once, before its batch', async () => {
    const { stub, decoder } = await withInt()
    await prepare(decoder, [ONE, ONE])
    await prepare(decoder, [ONE])
    expect(decodeNow(decoder, ONE)).toBe(1)
    expect(stub.requests.map(({ url }) => url)).toEqual(['/schemas/ids/1'])
  })

  test('keeps the 4,000 schemas used last, and a miss is no bad record', { tags: 'slow' }, async () => {
    const { stub, decoder } = await withInt()
    stub.fault = (response) => reply(response, 200, { schema: '"int"' })
    for (let from = 2; from < 4002; from += 500) await prepare(decoder, [ONE, ...ids(from, 500)])
    expect([decodeNow(decoder, ONE), decodeNow(decoder, framed(4001, '02'))]).toEqual([1, 1])
    const decoded = await Promise.allSettled(ids(2, 500).map(async (each) => decodeNow(decoder, each)))
    expect(decoded.flatMap(({ reason }) => reason?.code ?? [])).toEqual(['SOURCE_UNAVAILABLE'])
  })

  test('an encoder keeps its schema for later attempts', async () => {
    const { stub, registry } = await withInt()
    const encoder = toAvro({ registry })
    await encoder.open(TARGET)
    stub.close()
    const encode = await encoder.open(TARGET)
    expect([encode(1), encode(2)]).toEqual([ONE, framed(1, '04')])
  })
})

test('an encoder does not write in the clear what a data contract wants encrypted', async () => {
  const stub = await stubRegistry()
  const rule = { name: 'pii', kind: 'TRANSFORM', mode: 'WRITEREAD', type: 'ENCRYPT', tags: ['PII'] }
  const open = (subject, ruleSet) => {
    stub.add('AVRO', '"int"', { subject, ruleSet })
    return toAvro({ registry: stub.registry, subject }).open(TARGET)
  }
  await expect(open('on', { domainRules: [rule] })).rejects.toMatchObject({ code: 'UNSUPPORTED' })
  const encode = await open('off', { domainRules: [{ ...rule, disabled: true }], migrationRules: null })
  expect(encode(1)).toEqual(framed(2, '02'))
})

describe('a bad record', () => {
  test('is one with no header, and the registry is not asked', async () => {
    const { stub, decoder } = await withInt()
    const [json, short, negative] = [Buffer.from('{"a":1}'), Buffer.alloc(4), framed(2 ** 31, '02')]
    await prepare(decoder, [json, short, negative])
    expectBadRecord(decoder, json, /first byte is 123, not 0/)
    expectBadRecord(decoder, short, /4 bytes are too few/)
    expectBadRecord(decoder, negative, /negative/)
    expect(() => decoder.decode(ONE, -1, -1)).toThrow(/nullable/)
    expect(stub.requests).toEqual([])
  })

  test('is one whose id the registry lacks, but only until the id is given out', async () => {
    const { stub, decoder } = await withInt()
    const two = framed(2, '02')
    await prepare(decoder, [two, two])
    expectBadRecord(decoder, two, /no schema with the id 2/)
    stub.add('AVRO', '"long"')
    await prepare(decoder, [two])
    expect(decodeNow(decoder, two)).toBe(1n)
  })

  test('is not one whose schema a replica has yet to hear of', async () => {
    const { stub, decoder } = await withInt()
    stub.fault = (response) => {
      stub.fault = undefined
      reply(response, 404, { error_code: 40403, message: 'Schema 1 not found' })
    }
    await prepare(decoder, [ONE])
    expect(decodeNow(decoder, ONE)).toBe(1)
  })

  test('is one whose schema is of another type, or invalid', async () => {
    const { stub, decoder } = await withInt()
    const [json, invalid] = [stub.add('JSON', '{}'), stub.add('AVRO', '"nope"')].map((id) => framed(id, ''))
    await prepare(decoder, [json, invalid])
    expectBadRecord(decoder, json, /schema 2 cannot be used: its type is JSON, not AVRO/)
    expectBadRecord(decoder, invalid, /'nope' is not defined/)
  })

  test('is one that the Standard Schema refuses, in either direction', async () => {
    const { registry } = await withInt()
    const schema = z
      .number()
      .positive()
      .transform((number) => number * 2)
    const decoder = avro({ registry, schema })
    const encode = await toAvro({ registry, schema }).open(TARGET)
    await prepare(decoder, [ONE])
    expect(decodeNow(decoder, encode(1))).toBe(4)
    expectBadRecord(decoder, framed(1, '01'), /Too small/)
    expect(() => encode(0)).toThrow(/Too small/)
  })

  test('a flood of ids stops the pipeline before any is asked for', async () => {
    const { stub, decoder } = await withInt()
    expect((await failureOf(prepare(decoder, ids(1, 1001)))).code).toBe('TOO_MANY_BAD_RECORDS')
    expect(stub.requests).toEqual([])
  })
})

describe('an outage is retried, and condemns no record', () => {
  const answer = (status, body) => (response) => reply(response, status, body)
  const halfAReply = (response) => {
    response.writeHead(200, { 'content-length': 100 }).write('{', () => response.destroy())
  }

  test.for([
    ['500', answer(500, { error_code: 50001, message: 'Error in the backend data store' })],
    ['503', answer(503, '')],
    ['429', answer(429, '')],
    ["a proxy's 404", answer(404, '<h1>Not Found</h1>')],
    ["a gateway's 404", answer(404, { message: 'Schema not found' })],
    ['the 404 of a wrong path', answer(404, { error_code: 404, message: 'HTTP 404 Not Found' })],
    ['a login page', answer(200, '<h1>Welcome</h1>')],
    ['a redirect', (response) => response.writeHead(302, { location: '/login' }).end()],
    ['a cut connection', (response) => response.destroy()],
    ['half a reply', halfAReply],
    ['silence', () => {}, '200ms'],
  ])('%s', async ([, fault, timeout]) => {
    const { stub, registry, decoder } = await withInt({ timeout })
    stub.fault = fault
    const failures = await Promise.all(
      [
        prepare(decoder, [ONE]),
        toAvro({ registry }).open(TARGET),
        toAvro({ registry, writerSchema: '"int"' }).open(TARGET),
        toAvro({ registry, writerSchema: '"int"', register: true }).open(TARGET),
      ].map(failureOf),
    )
    expect(failures.map(({ code }) => code)).toEqual([
      'SOURCE_UNAVAILABLE',
      ...Array(3).fill('OUTPUT_UNAVAILABLE'),
    ])
    expect(() => decodeNow(decoder, ONE)).toThrow(OncewardError)
    for (const { message } of failures)
      expect(message).toMatch(/: (status|the reply is not|no reply|socket hang up|.*ECONNRESET)/)
  })

  test('a registry that is down', async () => {
    const { stub, decoder } = await withInt()
    stub.close()
    expect(await failureOf(prepare(decoder, [ONE]))).toMatchObject({
      code: 'SOURCE_UNAVAILABLE',
      message: expect.stringContaining('ECONNREFUSED'),
    })
  })

  test('a reference that cannot be had', async () => {
    const { stub, decoder } = await withInt()
    const id = stub.add('AVRO', '"A"', { references: [{ name: 'A', subject: 'gone', version: 1 }] })
    expect((await failureOf(prepare(decoder, [framed(id, '')]))).code).toBe('SOURCE_UNAVAILABLE')
  })
})

describe('a request', () => {
  test('that fails on the network is sent four times if it is a GET, and once if it is a POST', async () => {
    const { stub, registry, decoder } = await withInt()
    stub.fault = (response) => response.destroy()
    await failureOf(prepare(decoder, [ONE]))
    await failureOf(toAvro({ registry, writerSchema: '"int"' }).open(TARGET))
    expect(stub.requests.map(({ method }) => method)).toEqual(['GET', 'GET', 'GET', 'GET', 'POST'])
  })

  test.for([
    ['a/b ?é', 'a%2Fb%20%3F%C3%A9'],
    ['..', '..'],
  ])('for the subject %s stays below the path of the url', async ([subject, escaped]) => {
    const stub = await stubRegistry()
    const registry = schemaRegistry({ url: `${stub.url}/contexts/.eu/` })
    await failureOf(toAvro({ registry, subject }).open(TARGET))
    expect(stub.requests[0].url).toBe(`/contexts/.eu/subjects/${escaped}/versions/latest`)
  })
})

describe('credentials', () => {
  const basic = Buffer.from('ann:hunter2').toString('base64')
  const shown = (value) => inspect(value, { depth: null, showHidden: true })

  test.for([
    [{ username: 'ann', password: 'hunter2' }, `Basic ${basic}`],
    [{ token: 'hunter2\n' }, 'Bearer hunter2'],
    [{ token: async () => 'hunter2' }, 'Bearer hunter2'],
  ])('%o is sent, and shown nowhere even if the server repeats it', async ([auth, header]) => {
    const { stub, registry, decoder } = await withInt({ auth })
    const codes = []
    for (const status of [401, 403, 400, 500]) {
      stub.fault = (response, { headers }) =>
        reply(response, status, { error_code: 1, message: headers.authorization })
      const errors = await Promise.all(
        [prepare(decoder, [ONE]), toAvro({ registry }).open(TARGET)].map(failureOf),
      )
      codes.push(...errors.map(({ code }) => code))
      expect(shown([errors, registry, decoder])).not.toMatch(new RegExp(`hunter2|${basic}`))
    }
    expect(codes.slice(0, 4)).toEqual(Array(4).fill('ACCESS_DENIED'))
    expect(stub.requests[0].headers.authorization).toBe(header)
  })

  test('ssl trusts a private certificate, and presents one', async () => {
    const request =
      'req -x509 -newkey ed25519 -nodes -keyout - -subj /CN=registry -addext subjectAltName=IP:127.0.0.1'
    const pem = execFileSync('openssl', request.split(' '), { stdio: 'pipe' })
    const ssl = { ca: pem, cert: pem, key: pem }
    const server = createServer({ ...ssl, requestCert: true }, (_, response) =>
      reply(response, 200, { schema: '"int"' }),
    )
    await once(server.listen(0, '127.0.0.1'), 'listening')
    onTestFinished(() => server.close().closeAllConnections())
    const url = `https://127.0.0.1:${server.address().port}`
    const [trusting, wary] = [{ ssl }, {}].map((more) =>
      avro({ registry: schemaRegistry({ url, timeout: '1m', ...more }) }),
    )
    await prepare(trusting, [ONE])
    expect(decodeNow(trusting, ONE)).toBe(1)
    expect((await failureOf(prepare(wary, [ONE]))).message).toMatch(/self-signed certificate/)
  })

  test('a token function that throws is an outage', async () => {
    const { decoder } = await withInt({ auth: { token: () => Promise.reject(new Error('secret=hunter2')) } })
    const error = await failureOf(prepare(decoder, [ONE]))
    expect(error.code).toBe('SOURCE_UNAVAILABLE')
    expect(shown(error)).not.toContain('hunter2')
  })

  test.for([
    'http://ann:hunter2@localhost',
    { url: 'http://ann:hunter2@localhost' },
    { url: 'ann:hunter2@localhost' },
    { url: 'http://localhost?key=hunter2' },
    { url: 'http://localhost', auth: 'ann:hunter2' },
    { url: 'http://localhost', auth: { password: 'hunter2' } },
    { url: 'http://localhost', ssl: { key: 'hunter2' } },
  ])('%o is refused without being shown', async (options) => {
    const error = await failureOf((async () => schemaRegistry(options))())
    expect(error.code).toBe('INVALID_OPTION')
    expect(shown(error)).not.toContain('hunter2')
  })
})

describe('options', () => {
  const registry = schemaRegistry({ url: undefined })

  test.for([
    [() => avro({ registry: 'http://localhost' }), /result of schemaRegistry/],
    [() => avro({ registry, readerSchma: '' }), /Did you mean 'readerSchema'/],
    [() => avro({ registry, schema: { type: 'int' } }), /Standard Schema/],
    [() => avro({ registry, readerSchema: { type: 'record' } }), /readerSchema cannot be used/],
    [() => avro({ registry, readerSchema: { subject: 'a' } }), /readerSchema.version/],
    [() => toAvro({ registry, writerSchema: '"nope"' }), /writerSchema cannot be used/],
    [() => toAvro({ registry, writerSchema: '"int"', version: 1 }), /not both/],
    [() => toAvro({ registry, register: true }), /only with writerSchema/],
  ])('%s is refused at once', ([make, reason]) => {
    expect(make).toThrow(reason)
  })

  test('a url that is not set is refused when the registry is needed', async () => {
    expect((await failureOf(prepare(avro({ registry }), [ONE]))).code).toBe('INVALID_OPTION')
  })
})
