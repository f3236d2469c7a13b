import { once } from 'node:events'
import { createServer } from 'node:http'
import { onTestFinished } from 'vitest'
import { schemaRegistry } from '../dist/index.js'

export function reply(response, status, body) {
  response.writeHead(status, { 'content-type': 'application/vnd.schemaregistry.v1+json' })
  response.end(typeof body === 'string' ? body : JSON.stringify(body))
}

/**
 * The GET requests of Confluent's registry API, written from its reference, with `fault` to answer otherwise.
 * test/e2e/kafka/formats.test.js uses a real registry.
 */
export async function stubRegistry(options = {}) {
  const schemas = []
  const stub = {
    requests: [],
    fault: undefined,
    /** Returns the id. A subject has one version. */
    add: (schemaType, schema, more = {}) =>
      schemas.push({
        id: schemas.length + 1,
        schemaType: schemaType === 'AVRO' ? undefined : schemaType,
        schema: typeof schema === 'string' ? schema : JSON.stringify(schema),
        subject: `topic${schemas.length + 1}-value`,
        ...more,
      }),
  }
  const server = createServer((request, response) => {
    stub.requests.push(request)
    if (stub.fault) return stub.fault(response, request)
    const [, id, subject] = /^\/schemas\/ids\/(\d+)$|^\/subjects\/([^/]+)\/versions\//.exec(request.url) ?? []
    const found = id ? schemas[id - 1] : schemas.find((each) => each.subject === decodeURIComponent(subject))
    if (found && (id || !found.deleted || request.url.includes('deleted=true')))
      return reply(response, 200, found)
    return reply(response, 404, { error_code: id ? 40403 : subject ? 40401 : 404, message: 'Not found' })
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  stub.close = () => server.close().closeAllConnections()
  onTestFinished(stub.close)
  stub.url = `http://127.0.0.1:${server.address().port}`
  stub.registry = schemaRegistry({ url: stub.url, ...options, timeout: options.timeout ?? '1m' })
  return stub
}

export const framed = (id, body) =>
  Buffer.from(
    `00${id.toString(16).padStart(8, '0')}${typeof body === 'string' ? body : body.toString('hex')}`,
    'hex',
  )

/** Decodes from the middle of a buffer, which is overwritten afterwards. */
export function decodeNow(decoder, message) {
  const shared = Buffer.concat([Buffer.alloc(3, 1), message, Buffer.alloc(16, 1)])
  const value = decoder.decode(shared, 3, 3 + message.length)
  shared.fill(0xaa)
  return value
}

export const prepare = (decoder, messages) =>
  decoder.prepare((visit) => {
    for (const message of messages) visit(message, 0, message.length)
  })

/** A registered schema, with functions that encode to it and decode from it. */
export async function codecOf(
  [type, decoderOf, encoderOf],
  schema,
  { stub, references, message, ...options } = {},
) {
  const { add, registry } = stub ?? (await stubRegistry())
  const id = add(type, schema, { references })
  const decoder = decoderOf({ registry, ...options })
  await prepare(decoder, [framed(id, '')])
  const encode = await encoderOf({ registry, ...(message && { message }) }).open({
    topic: `topic${id}`,
    field: 'value',
  })
  return {
    write: (value) => encode(value).subarray(5).toString('hex'),
    read: (body) => decodeNow(decoder, framed(id, body)),
    roundTrip: (value) => decodeNow(decoder, encode(value)),
  }
}
