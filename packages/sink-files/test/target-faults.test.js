// Replies and failures that the real servers of the end-to-end tests cannot be made to give.
import { once } from 'node:events'
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs'
import { open } from 'node:fs/promises'
import { createServer } from 'node:http'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { files } from '@onceward/sink-files'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { Disk } from '../dist/targets/disk.js'
import { inParallel } from '../dist/targets/in-parallel.js'
import { parseRoot } from '../dist/targets/root.js'

function connect(root, options = {}) {
  const ended = new AbortController()
  onTestFinished(() => ended.abort())
  return parseRoot(root, options)({ signal: ended.signal, each: inParallel(1, ended.signal) })
}

/** `answer` gives the status and the body for a request. Returns the server's host and port. */
async function serve(answer) {
  const server = createServer((request, response) => {
    const [status, body] = answer(request)
    response.writeHead(status).end(body)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => server.close().closeAllConnections())
  return `127.0.0.1:${server.address().port}`
}

describe('S3', () => {
  vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'true')
  const COPIED = [200, '<CopyObjectResult><ETag>"1"</ETag></CopyObjectResult>']
  const error = (code) => `<Error><Code>${code}</Code><Message>No</Message></Error>`

  /** `seen` has each request but the listing at the start. */
  async function bucket(replies) {
    const seen = []
    const host = await serve(({ method, headers }) => {
      if (method === 'GET') return [200, '<ListBucketResult></ListBucketResult>']
      const kind = headers['if-none-match'] ? 'PUT if new' : method
      seen.push(kind)
      return replies[kind] ?? replies[method] ?? [204]
    })
    const credentials = Object.freeze({ accessKeyId: 'test', secretAccessKey: 'test' })
    const s3 = {
      endpoint: `http://${host}`,
      region: 'us-east-1',
      credentials,
      forcePathStyle: true,
      maxAttempts: 1,
    }
    return { seen, target: await connect('s3://bucket', { s3 }) }
  }

  test.for([error('InternalError'), `${error('InternalError')}\n`, '', '<?xml version="1.0"?>\n  '])(
    'keeps the staged file if a copy has the status 200 and the body %j',
    async (body) => {
      const { seen, target } = await bucket({ PUT: [200, body] })
      await expect(target.move('from', 'to')).rejects.toMatchObject({ code: 'OUTPUT_UNAVAILABLE' })
      expect(seen).not.toContain('DELETE')
    },
  )

  test('does not write a published file again, which would announce it twice', async () => {
    const { seen, target } = await bucket({ 'PUT if new': [412, error('PreconditionFailed')], HEAD: [200] })
    expect(await target.move('from', 'to')).toBe(true)
    expect(seen).toEqual(['PUT if new', 'HEAD', 'DELETE'])
  })

  test.for([400, 412, 501])(
    'does without the condition where a server answers it with %i',
    async (status) => {
      const { seen, target } = await bucket({ 'PUT if new': [status, error('No')], HEAD: [404], PUT: COPIED })
      expect([await target.move('a', 'b'), await target.move('c', 'd')]).toEqual([true, true])
      expect(seen).toEqual(['PUT if new', 'HEAD', 'PUT', 'DELETE', 'PUT', 'DELETE'])
    },
  )

  test.for([
    ['ExpiredToken', 'OUTPUT_UNAVAILABLE'],
    ['TokenRefreshRequired', 'OUTPUT_UNAVAILABLE'],
    ['IncompleteBody', 'OUTPUT_UNAVAILABLE'],
    ['BadDigest', 'OUTPUT_UNAVAILABLE'],
    ['KMS.ThrottlingException', 'OUTPUT_UNAVAILABLE'],
    ['KeyTooLongError', 'OUTPUT_REFUSED'],
  ])('the status 400 with %s is %s', async ([name, code]) => {
    const { target } = await bucket({ PUT: [400, error(name)] })
    await expect(target.write('file', Buffer.of(1))).rejects.toMatchObject({ code })
  })

  test('the status 400 for HEAD, which has no body to tell of an expired token, is tried again', async () => {
    const { target } = await bucket({ HEAD: [400] })
    await expect(target.exists('file')).rejects.toMatchObject({ code: 'OUTPUT_UNAVAILABLE' })
  })
})

describe('WebHDFS', () => {
  const remote = (exception, message = 'No') => JSON.stringify({ RemoteException: { exception, message } })

  test.for([
    ['a standby node', 403, remote('StandbyException'), 'OUTPUT_UNAVAILABLE'],
    [
      'a token on a standby node',
      403,
      remote('SecurityException', 'x: StandbyException'),
      'OUTPUT_UNAVAILABLE',
    ],
    [
      'a token during a failover',
      403,
      remote('SecurityException', 'x: RetriableException'),
      'OUTPUT_UNAVAILABLE',
    ],
    ['a listing that breaks off', 200, '{"FileStatuses":{"FileStatus":[\n', 'OUTPUT_UNAVAILABLE'],
    ['an expired token', 403, remote('InvalidToken'), 'ACCESS_DENIED'],
    ['an operation that it lacks', 400, remote('UnsupportedOperationException'), 'OUTPUT_REFUSED'],
  ])('classifies %s', async ([, status, body, code]) => {
    const host = await serve(({ url }) =>
      url.includes('LISTSTATUS') ? [status, body] : [200, '{"boolean":true}'],
    )
    const target = await connect(`webhdfs://me@${host}/x`)
    await expect(target.list('d')).rejects.toMatchObject({ code })
  })
})

describe('a disk', () => {
  async function staged() {
    const root = mkdtempSync(join(tmpdir(), 'onceward-files-'))
    onTestFinished(() => rmSync(root, { recursive: true }))
    const context = {
      pipeline: 'p',
      pipelineId: 'id',
      epoch: 1n,
      logger: { warn() {} },
      signal: new AbortController().signal,
    }
    const writer = await files(root)
      .text({ directory: (line) => [line] })
      .open(context)
    const buffer = writer.buffer()
    buffer.add('a')
    const [payload] = await buffer.stage({ pipeline: 'p', generation: 1, time: 0, ranges: [] })
    return { root, deliver: () => writer.relay.deliver([{ token: 't', payload }]) }
  }

  const restoring = (spy) => {
    onTestFinished(() => spy.mockRestore())
    return spy
  }

  test('staged files that are deleted with their marker, while they are published, count as lost', async () => {
    const { root, deliver } = await staged()
    restoring(vi.spyOn(Disk.prototype, 'move')).mockImplementationOnce(function (from, to) {
      rmSync(join(root, '.onceward'), { recursive: true })
      return this.move(from, to)
    })
    await expect(deliver()).rejects.toThrow('neither staged nor published')
    expect(existsSync(join(root, 'a'))).toBe(false)
  })

  test('a blocked batch gets no fresh marker, which would outlive files that are deleted by age', async () => {
    const { root, deliver } = await staged()
    const hidden = () => readdirSync(join(root, '.onceward'), { recursive: true })
    writeFileSync(join(root, 'a'), 'in the way')
    await expect(deliver()).rejects.toMatchObject({ code: 'OUTPUT_REFUSED' })
    const before = hidden()
    await expect(deliver()).rejects.toMatchObject({ code: 'OUTPUT_REFUSED' })
    expect(hidden()).toEqual(before)
  })

  test('that cannot sync directories is written to, but not one where that sync fails', async () => {
    const handle = await open(tmpdir())
    await handle.close()
    let code = 'EINVAL'
    restoring(vi.spyOn(Object.getPrototypeOf(handle), 'sync')).mockImplementation(async function () {
      if ((await this.stat()).isDirectory()) throw Object.assign(new Error(code), { code })
    })
    const { root, deliver } = await staged()
    await deliver()
    expect(readdirSync(join(root, 'a'))).toHaveLength(1)
    code = 'EIO'
    await expect(staged()).rejects.toMatchObject({ code: 'OUTPUT_UNAVAILABLE' })
  })
})
