import { PassThrough } from 'node:stream'
import { inspect } from 'node:util'
import { json, TransientError, text } from '@onceward/core'
import { iterable, receiver, socket } from '@onceward/source-receiver'
import { postgresStore } from '@onceward/state-store'
import { describe, expect, onTestFinished } from 'vitest'
import { failureOf, test, testPipeline } from '../../support/fixtures.js'
import { COMMIT_FAULTS, startPostgresProxy } from '../../support/proxy.js'
import { copier, range, startLineServer } from '../../support/receivers.js'
import { until } from '../../support/until.js'

const retry = { maxDelay: '100ms' }
const keepingBad = { onBadRecord: 'dead-letter' }
/** After its first batch, the pipeline only logs. */
const rarely = { trigger: { every: '36500d' } }

const deadLetters = async (db) =>
  (await db.rows('SELECT value, error FROM onceward.dead_letters ORDER BY id')).map(({ value, error }) => [
    value.toString('latin1'),
    error,
  ])

function gate() {
  let open
  const opened = new Promise((resolve) => {
    open = resolve
  })
  return { open, opened }
}

/** Counts for ever, and notes what was asked of it. */
function counter() {
  const notes = { starts: 0, given: 0, released: false }
  notes.items = async function* () {
    notes.starts++
    try {
      for (;;) yield String(notes.given++)
    } finally {
      notes.released = true
    }
  }
  return notes
}

/** A receiver that only hands its contexts to the test. */
function manual(guarantee) {
  const calls = []
  const source = receiver({ name: 'manual', guarantee, retry, receive: (context) => calls.push(context) })
  return { source, calls, call: (index) => until(() => calls[index]) }
}

describe('socket()', () => {
  test('waits for its server, reconnects, and reads lines as people send them', async ({ db }) => {
    const absent = await startLineServer()
    absent.close()
    const copy = await copier(db, socket({ ...absent.address, value: json(), retry }))
    await copy.start()
    await until(() => copy.logs.some((line) => /The receiver 'socket' is down.*ECONNREFUSED/.test(line)))
    const texts = ['\ufeff"a"\r\n\r\n"é"\n', '\ufeff"b"\n']
    await startLineServer((connection, index) => connection.end(texts[index]), absent.address.port)
    expect(await copy.waitFor(3)).toEqual(['a', 'é', 'b'])
    expect(copy.retries).toEqual([])
  })

  test('makes bad records of long, invalid and unfinished lines, and joins none across connections', async ({
    db,
  }) => {
    const texts = ['12345678\n123456789\n\xff\nok\nhal', 'f\n']
    const server = await startLineServer((connection, index) => connection.end(texts[index] ?? '', 'latin1'))
    const copy = await copier(db, socket({ ...server.address, maxLineBytes: 8, retry }), keepingBad)
    await copy.start()
    expect(await copy.waitFor(3)).toEqual(['12345678', 'ok', 'f'])
    expect(await deadLetters(db)).toEqual([
      ['12345678', expect.stringContaining('longer than maxLineBytes')],
      ['\xff', 'not valid UTF-8'],
      ['hal', expect.stringContaining('no line feed')],
    ])
  })

  test("with onUnfinishedLine: 'accept', takes a last line after a close, but not after a reset", async ({
    db,
  }) => {
    const server = await startLineServer((connection, index) => {
      if (index === 0) connection.write('first\ncut')
      if (index === 1) connection.end('last')
    })
    const copy = await copier(
      db,
      socket({ ...server.address, onUnfinishedLine: 'accept', retry }),
      keepingBad,
    )
    await copy.start()
    await copy.waitFor(1)
    server.connections[0].resetAndDestroy()
    expect(await copy.waitFor(2)).toEqual(['first', 'last'])
    expect((await deadLetters(db)).map(([value]) => value)).toEqual(['cut'])
  })

  test('keeps its connection and every line while the pipeline retries, and closes it at a stop', async ({
    db,
  }) => {
    const lines = range(20_000)
    const server = await startLineServer((connection) => connection.write(`${lines.join('\n')}\n`))
    const failAt = new Set(['0', '7000', '15000'])
    const step = (value) => (failAt.delete(value) ? Promise.reject(new TransientError('not now')) : value)
    const copy = await copier(db, socket({ ...server.address, maxLogBytes: 50_000 }), { step })
    const run = await copy.start()
    expect(await copy.waitFor(lines.length)).toEqual(lines)
    expect([copy.retries.length, server.connections.length]).toEqual([3, 1])
    await run.stop()
    await until(() => server.connections[0].destroyed)
    expect(await copy.logBytes()).toBe(0)
  })

  test('lets go of its connection when the source has moved to another worker', async ({ db }) => {
    const server = await startLineServer((connection, index) => connection.write(`${index}\n`))
    // Like a member of a group that has lost the source, this worker goes on without claiming it again.
    const real = postgresStore(db.url)
    let attempts = 0
    const store = {
      ...real,
      open: (context) =>
        Object.assign(real.open(context), attempts++ > 0 && { claim: () => new Promise(() => {}) }),
    }
    const step = () => Promise.reject(new TransientError('ends the first attempt'))
    await (await copier(db, socket(server.address), { store, step })).start()
    await until(() => attempts === 2)
    expect(server.connections[0].destroyed).toBe(false)

    const successor = await copier(db, socket(server.address))
    await successor.start()
    await until(() => server.connections[0].destroyed)
    expect(await successor.waitFor(2)).toEqual(['0', '1'])
  })
})

describe('iterable()', () => {
  test('gives back plain values exactly, and makes bad records of others', async ({ db }) => {
    const items = [
      { cents: 2n ** 70n, at: new Date(1) },
      '12',
      '\0\ud800',
      null,
      new Map([[1, Buffer.of(2)]]),
    ]
    const copy = await copier(db, iterable([new URLSearchParams('a=1'), ...items]), {
      step: inspect,
      ...keepingBad,
    })
    await copy.start()
    expect(await copy.waitFor(items.length)).toEqual(items.map((item) => inspect(item)))
    expect(await deadLetters(db)).toEqual([
      ["URLSearchParams { 'a' => '1' }", 'an instance of URLSearchParams cannot be stored'],
    ])
  })

  test('is not read further while the log is full, and the log is packed and trimmed', async ({ db }) => {
    const [count, held] = [counter(), gate()]
    const step = (value) => held.opened.then(() => value)
    const copy = await copier(db, iterable(count.items, { maxLogBytes: 10_000 }), { step })
    await copy.start()
    await until(async () => (await copy.logBytes()) >= 10_000)
    const rows = await db.number('SELECT count(*) FROM onceward.receiver_log')
    const [given, bytes] = [count.given, await copy.logBytes()]
    held.open()
    expect(given).toBeLessThan(400)
    expect(bytes).toBeLessThan(10_100)
    expect(rows).toBeLessThan(given / 2)
    expect((await copy.waitFor(1000)).slice(0, 1000)).toEqual(range(1000))
    expect(await copy.logBytes()).toBeLessThan(10_100)
  })

  test('has all that it gave logged by a stop, which a drain processes without starting it', async ({
    db,
  }) => {
    const count = counter()
    const copy = await copier(db, iterable(count.items))
    const run = await copy.start()
    await until(() => count.given > 0, { everyMs: 1 })
    await run.stop()
    expect([count.released, await copy.logged()]).toEqual([true, count.given])
    await copy.drain()
    expect(await copy.values()).toEqual(range(count.given))
    expect([count.starts, await copy.logBytes()]).toEqual([1, 0])
  })

  test.for(['cut before', 'cut during', 'cut after', 'request dropped'])(
    'is neither restarted nor loses or repeats an item when the COMMIT of an append is %s',
    async (fault, { db }) => {
      let commits = 0
      const proxy = await startPostgresProxy(db.url, (link, chunk) => {
        link.appends ||= chunk.includes('unnest($4::bytea[])')
        if (!link.appends || !chunk.includes('COMMIT\0')) return false
        link.appends = false
        if (++commits === 2) COMMIT_FAULTS[fault](link, chunk)
        return commits === 2
      })
      onTestFinished(proxy.close)
      const count = counter()
      const copy = await copier(db, iterable(count.items, { maxLogBytes: 20_000 }), {
        url: proxy.url,
        timeout: '3s',
      })
      const run = await copy.start()
      await copy.waitFor(500)
      await run.stop()
      await copy.drain()
      expect(await copy.values()).toEqual(range(count.given))
      expect([count.starts, copy.retries.length > 0]).toEqual([1, true])
    },
  )

  test('stops the pipeline when it throws, after what it gave has been processed', async ({ db }) => {
    async function* failing() {
      yield* range(3)
      throw new TransientError('broken')
    }
    const copy = await copier(db, iterable(failing))
    expect((await failureOf((await copy.start()).done)).message).toMatch(/The iterable threw: broken/)
    expect(await copy.values()).toEqual(range(3))
  })

  test('if replayable, goes on after the logged items, and stops if there are fewer', async ({ db }) => {
    const replaying = (length) =>
      copier(
        db,
        iterable(() => range(length), { replayable: true }),
      )
    for (const length of [3, 5]) {
      const copy = await replaying(length)
      const run = await copy.start()
      expect(await copy.waitFor(length)).toEqual(range(length))
      await run.stop()
    }
    const { done } = await (await replaying(4)).start()
    expect(await failureOf(done)).toMatchObject({ code: 'INPUT_REWRITTEN' })
  })

  test('is unioned with a socket, decodes the chunks of a stream, and destroys that at a stop', async ({
    db,
  }) => {
    const server = await startLineServer((connection) => connection.write('line\n'))
    const stream = new PassThrough()
    stream.write('chunk')
    const copy = await copier(db, [socket(server.address), iterable(stream, { value: text() })])
    const run = await copy.start()
    expect((await copy.waitFor(2)).sort()).toEqual(['chunk', 'line'])
    await run.stop()
    expect(stream.destroyed).toBe(true)
  })
})

describe('receiver()', () => {
  test('is called again after it throws, with the checkpoint of its last write', async ({ db }) => {
    const receive = ({ checkpoint = '0', write }) => {
      if (checkpoint === '4') return
      void write(range(2, Number(checkpoint)), { checkpoint: String(Number(checkpoint) + 2) })
      throw new Error('connection lost')
    }
    const copy = await copier(db, receiver({ name: 'own', guarantee: 'exactly-once', receive, retry }))
    await copy.start()
    expect(await copy.waitFor(4)).toEqual(range(4))
  })

  test('has its writes confirmed while a commit holds the offsets locked', async ({ db }) => {
    const { source, call } = manual('at-least-once')
    const copy = await copier(db, source)
    await copy.start()
    const locker = await db.pool.connect()
    await locker.query('BEGIN; UPDATE onceward.offsets SET updated_at = now()')
    for (const value of range(3)) await (await call(0)).write([value])
    expect([await copy.logged(), await copy.values()]).toEqual([3, []])
    await locker.query('ROLLBACK').finally(() => locker.release())
    expect(await copy.waitFor(3)).toEqual(range(3))
    expect(copy.retries).toEqual([])
  })

  test('has no write confirmed once another worker has claimed', async ({ db }) => {
    const [stale, fresh] = [manual('at-least-once'), manual('at-least-once')]
    const run = await (await copier(db, stale.source, rarely)).start()
    await (await stale.call(0)).write(['before'])
    const copy = await copier(db, fresh.source)
    await copy.start()
    const late = stale.calls[0].write(['stale'])
    await run.stop().catch(() => {})
    await expect(late).rejects.toThrow(/not confirmed/)
    await (await fresh.call(0)).write(['after'])
    expect(await copy.waitFor(2)).toEqual(['before', 'after'])
  })

  test('can still write and acknowledge while it is being stopped', async ({ db }) => {
    const acknowledged = []
    const receive = async ({ signal, write }) => {
      await write(['first'])
      await until(() => signal.aborted)
      await write(['last'])
      acknowledged.push('last')
    }
    const copy = await copier(db, receiver({ name: 'own', guarantee: 'at-least-once', receive }))
    const run = await copy.start()
    await copy.waitFor(1)
    await run.stop()
    expect([acknowledged, await copy.logged()]).toEqual([['last'], 2])
  })

  test('goes on from the stored checkpoint after the store was restored to an earlier state', async ({
    db,
  }) => {
    const { source, call } = manual('exactly-once')
    const copy = await copier(db, source)
    await copy.start()
    const first = await call(0)
    await first.write(['0'], { checkpoint: 'a' })
    await until(async () => (await copy.values()).length === 1 && (await copy.logBytes()) === 0)
    const tables = ['seen', 'onceward.offsets', 'onceward.receivers', 'onceward.receiver_log']
    await db.rows(tables.map((name, index) => `CREATE TABLE backup${index} AS TABLE ${name}`).join(';'))
    await first.write(['1'], { checkpoint: 'b' })
    await until(async () => (await copy.values()).length === 2 && (await copy.logBytes()) === 0)
    await db.rows(
      tables.map((name, index) => `DELETE FROM ${name}; INSERT INTO ${name} TABLE backup${index}`).join(';'),
    )

    await expect(first.write(['2'], { checkpoint: 'c' })).rejects.toThrow(/not confirmed/)
    const second = await call(1)
    expect([first.signal.aborted, second.checkpoint]).toEqual([true, 'a'])
    await second.write(['1', '2'], { checkpoint: 'c' })
    expect(await copy.waitFor(3)).toEqual(range(3))
  })

  test.for([
    ['no checkpoint', () => [['a']], 'INVALID_OPTION'],
    ['a checkpoint that text cannot hold', () => [['a'], { checkpoint: '\0' }], 'INVALID_OPTION'],
    ['no list', () => ['a', { checkpoint: '1' }], 'INVALID_OPTION'],
    ['too many bytes', () => [[Buffer.alloc(65 << 20)], { checkpoint: '1' }], 'INPUT_TOO_LARGE'],
  ])('stops the pipeline at a write with %s, and takes none after it', async ([, wrong, code], { db }) => {
    const { source, call } = manual('exactly-once')
    const copy = await copier(db, source)
    const { done } = await copy.start()
    const { write } = await call(0)
    const writes = [
      write(['kept'], { checkpoint: '0' }),
      write(...wrong()),
      write(['b'], { checkpoint: '2' }),
    ]
    expect(await failureOf(done)).toMatchObject({ code })
    expect((await Promise.allSettled(writes)).map(({ reason }) => reason?.code)).toEqual([
      undefined,
      code,
      code,
    ])
    expect(await copy.values()).toEqual(['kept'])
  })

  test('is refused a write, and told to stop, if it piles them up without waiting', async ({ db }) => {
    const { source, call } = manual('at-least-once')
    await (await copier(db, source, rarely)).start()
    // So that the writes are not stored, which would only take time.
    await db.rows('UPDATE onceward.offsets SET epoch = 0')
    const { write, signal } = await call(0)
    const value = Buffer.alloc(45 << 20)
    const [, , third] = [write([value]), write([value]), write([value])]
    await expect(third).rejects.toMatchObject({ transient: true, remedy: expect.stringContaining('ready()') })
    expect(signal.aborted).toBe(true)
  })
})

describe('the log', () => {
  test('gives an idempotent output the same batch again, though more has been logged since', async ({
    db,
  }) => {
    const { source, call } = manual('at-least-once')
    const app = testPipeline(db)
    const sent = []
    app.from(source).foreachBatch('out', async (items, { key }) => {
      if (sent.push([key, [...items]]) > 1) return
      await (await call(0)).write(['c'])
      throw new TransientError('the reply was lost')
    })
    await app.start()
    await (await call(0)).write(['a', 'b'])
    await until(() => sent.length === 3)
    expect(sent).toEqual([[sent[0][0], ['a', 'b']], sent[0], [expect.any(String), ['c']]])
  })

  test('stops the pipeline if the offset is set back before its start, and is kept if only offsets are reset', async ({
    db,
  }) => {
    const copy = await copier(db, iterable(range(3)))
    const run = await copy.start()
    await copy.waitFor(3)
    await run.stop()
    await db.rows('UPDATE onceward.offsets SET next_offset = 1')
    expect(await failureOf(copy.drain())).toMatchObject({ code: 'INPUT_LOST', where: { offset: 1n } })
    await db.rows('DELETE FROM onceward.offsets')
    await copy.start()
    expect(await copy.waitFor(6)).toEqual([...range(3), ...range(3)])
  })
})
