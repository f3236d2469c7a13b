import { sql, table } from '@onceward/sink-postgres'
import { postgresStore } from '@onceward/state-store'
import fc from 'fast-check'
import { describe, expect } from 'vitest'
import { uniqueName } from '../../support/database.js'
import { failureOf, test, testPipeline } from '../../support/fixtures.js'
import { items, range } from '../../support/items.js'
import { withRestrictedRole } from '../../support/roles.js'
import { sessionOf } from '../../support/store-port.js'

/** Writes the rows in a pipeline of their own, and returns its dead letters by index. */
async function write(db, sink, rows, options) {
  const name = uniqueName('writer')
  const job = testPipeline(db, {
    name,
    onBadRecord: 'dead-letter',
    breaker: false,
    backpressure: false,
    ...options,
  })
  job.from(items(rows)).to(sink)
  await job.drain()
  const letters = await db.rows(
    'SELECT record_offset, error FROM onceward.dead_letters WHERE pipeline = $1',
    [name],
  )
  return Object.fromEntries(letters.map(({ record_offset, error }) => [record_offset, error]))
}

const tuples = async (db, name = 't') =>
  (await db.rows(`SELECT * FROM ${name} ORDER BY 1`)).map(Object.values)
const indexes = (letters) => Object.keys(letters).map(Number)

describe('keyed writes give the result of writing one by one', () => {
  const MODES = {
    replace: (stored, row) => ({ ...stored, ...row }),
    ignore: (stored) => stored,
    add: (stored, row) => ({ ...stored, ...row, n: stored.n + (row.n ?? 0) }),
  }
  const anyValue = fc.record(
    { n: fc.integer({ min: -5, max: 5 }), note: fc.constantFrom('x', 'y', null) },
    { requiredKeys: [], noNullPrototype: true },
  )
  const FRESH = { n: 0, note: 'default' }
  const check = (db, anyItem, run) =>
    fc.assert(
      fc.asyncProperty(
        fc.array(anyItem, { maxLength: 25, size: 'max' }),
        fc.integer({ min: 1, max: 25 }),
        async (input, maxRecords) => {
          await db.rows(
            `DROP TABLE IF EXISTS t; CREATE TABLE t (k int PRIMARY KEY, n int NOT NULL DEFAULT 0, note text DEFAULT 'default')`,
          )
          const model = new Map()
          expect(await run(input, model, { limits: { maxRecords } })).toEqual({})
          expect(await db.rows('SELECT * FROM t ORDER BY k')).toEqual(
            [...model.values()].sort((a, b) => a.k - b.k),
          )
        },
      ),
      { seed: 1, numRuns: 12 },
    )

  test.for(Object.keys(MODES))('upsert with %s', (mode, { db }) =>
    check(db, fc.tuple(fc.nat(3), anyValue), (pairs, model, options) => {
      const rows = pairs.map(([k, value]) => ({ k, ...value }))
      for (const row of rows)
        model.set(row.k, model.has(row.k) ? MODES[mode](model.get(row.k), row) : { ...FRESH, ...row })
      return write(
        db,
        table('t').upsert({ key: ['k'], onConflict: mode === 'add' ? { add: ['n'] } : mode }),
        rows,
        options,
      )
    }),
  )

  test('a change stream with tombstones', ({ db }) =>
    check(db, fc.tuple(fc.nat(3), fc.option(anyValue, { freq: 3 })), (changes, model, options) => {
      for (const [k, value] of changes)
        value === null ? model.delete(k) : model.set(k, { ...FRESH, ...model.get(k), k, ...value })
      return write(db, table('t').changes({ key: ['k'] }), changes, options)
    }))

  test('a table with only key columns, under each form of key', async ({ db }) => {
    await db.rows('CREATE TABLE t (a int, b text, PRIMARY KEY (a, b))')
    const key = ['a', 'b']
    await write(db, table('t').upsert({ key }), [
      { a: 1, b: 'x' },
      { a: 1, b: 'x' },
      { a: 2, b: 'x' },
      { a: 3, b: 'x' },
    ])
    await write(db, table('t').delete({ key }), [{ a: 2, b: 'x', other: true }])
    const changes = [{ key: { a: 1, b: 'x' }, value: null }, [[4, 'y'], {}], [[5, 'y'], { a: 6 }], [null, {}]]
    expect(indexes(await write(db, table('t').changes({ key }), changes))).toEqual([2, 3])
    expect(await tuples(db)).toEqual([
      [3, 'x'],
      [4, 'y'],
    ])
  })

  test('keys that are spelt differently and are equal', async ({ db }) => {
    await db.rows('CREATE TABLE t (k numeric, at timestamptz, n int, PRIMARY KEY (k, at))')
    const [one, same] = [
      ['1.0', new Date(0)],
      ['1.00', '1970-01-01T01:00:00+01:00'],
    ]
    await write(db, table('t').changes({ key: ['k', 'at'] }), [
      [one, { n: 1 }],
      [same, { n: 2 }],
      [[2, one[1]], { n: 3 }],
      [['2.0', same[1]], null],
    ])
    expect(await db.column('SELECT n FROM t')).toEqual([2])
  })

  test('amounts add exactly, and a negative one or a partial row is judged with the stored row', async ({
    db,
  }) => {
    await db.rows(
      `CREATE TABLE t (k int PRIMARY KEY, amount numeric CHECK (amount >= 0), owner text NOT NULL); INSERT INTO t VALUES (1, 10, 'me')`,
    )
    const rows = [0.1, '0.2', -1].map((amount) => ({ k: 1, amount }))
    expect(await write(db, table('t').upsert({ key: ['k'], onConflict: { add: ['amount'] } }), rows)).toEqual(
      {},
    )
    expect(await tuples(db)).toEqual([[1, '9.3', 'me']])
  })

  test.for(['t', 'a_view'])(
    'a partial row for %s meets a CHECK together with the stored row',
    async (name, { db }) => {
      await db.rows(`
      CREATE TABLE t (k int PRIMARY KEY, paid bool, receipt text, CHECK (NOT paid OR receipt IS NOT NULL));
      CREATE VIEW a_view AS TABLE t; INSERT INTO t VALUES (1, false, 'r')`)
      const rows = [1, 2].map((k) => ({ k, paid: true }))
      expect(indexes(await write(db, table(name).upsert({ key: ['k'] }), rows))).toEqual([1])
      expect(await tuples(db)).toEqual([[1, true, 'r']])
    },
  )

  test.for(['serial', 'int GENERATED ALWAYS AS IDENTITY'])(
    'only a new row takes a number for its %s',
    async (type, { db }) => {
      await db.rows(`CREATE TABLE t (id ${type}, k text UNIQUE, n int)`)
      const rows = ['a', 'a', 'a', 'b'].map((k, n) => ({ k, n }))
      await write(db, table('t').upsert({ key: ['k'] }), rows, { limits: { maxRecords: 1 } })
      expect(await tuples(db)).toEqual([
        [1, 'a', 2],
        [2, 'b', 3],
      ])
    },
  )
})

describe.for(['insert', 'upsert'])('%s', (method) => {
  const sink = (name, key = 'id', options = {}) =>
    table(name)[method](method === 'upsert' ? { key: [key], ...options } : options)

  test('takes 7,000 rows of 10 columns in one batch', async ({ db }) => {
    const names = range(9, (index) => `c${index}`)
    await db.rows(`CREATE TABLE t (id int PRIMARY KEY, ${names.map((name) => `${name} int`)})`)
    await write(
      db,
      sink('t'),
      range(7000, (id) => ({ id, ...Object.fromEntries(names.map((name) => [name, id])) })),
    )
    expect(await db.number('SELECT count(*) FROM t WHERE c0 = id AND c8 = id')).toBe(7000)
  })

  test('keeps text as text, in values and in names', async ({ db }) => {
    await db.rows(
      'CREATE SCHEMA "My Schema"; CREATE TABLE "My Schema"."or""der?" ("Select" int PRIMARY KEY, "a,b $1" text, list text[])',
    )
    const texts = [
      `'); DROP TABLE t; --`,
      'tab\tline\nreturn\r',
      '\\N',
      '\\.',
      '\\',
      '"{a,b}"',
      'NULL',
      '',
      ' ',
      '$1 ?',
      'é😀',
      'x\\'.repeat(100),
    ]
    const rows = texts.map((text, index) => ({ Select: index, 'a,b $1': text, list: [text, null] }))
    expect(await write(db, sink('My Schema.or"der?', 'Select'), rows)).toEqual({})
    expect(await db.rows('SELECT * FROM "My Schema"."or""der?" ORDER BY 1')).toEqual(rows)
  })

  test('writes each value exactly, or refuses it by column', async ({ db }) => {
    await db.rows(
      `CREATE DOMAIN code AS varchar(3); CREATE TYPE mood AS ENUM ('ok'); ALTER DATABASE ${db.name} SET timezone = 'Asia/Kolkata'`,
    )
    const when = new Date('2026-03-29T01:30:00.123Z')
    const REFUSED = undefined
    const CASES = {
      int8: [
        [2n ** 53n + 1n, '9007199254740993'],
        ['-42', '-42'],
        [2 ** 53 + 2, REFUSED],
        [1.5, REFUSED],
        [2n ** 63n, REFUSED],
        [Number.NaN, REFUSED],
      ],
      int2: [
        [-32768, '-32768'],
        [32768, REFUSED],
      ],
      numeric: [
        ['0.10000000000000000001', '0.10000000000000000001'],
        [1e21, '1000000000000000000000'],
        [1e-7, '0.0000001'],
        [Number.NaN, REFUSED],
      ],
      'numeric(6,2)': [
        [12.5, '12.50'],
        [0.1 + 0.2, REFUSED],
      ],
      float8: [
        [0.1 + 0.2, '0.30000000000000004'],
        [Number.NaN, 'NaN'],
        [-0, '-0'],
        [2n ** 53n + 1n, REFUSED],
      ],
      float4: [
        [0.1, '0.1'],
        [16_777_217, REFUSED],
      ],
      jsonb: [
        [[], '[]'],
        ['text', '"text"'],
        [{ n: 2n ** 64n, at: when }, `{"n": 18446744073709551616, "at": "${when.toISOString()}"}`],
        [[Number.NaN], REFUSED],
        [new Map(), REFUSED],
      ],
      'int4[]': [
        [[], '{}'],
        [
          [
            [1, 2],
            [3, null],
          ],
          '{{1,2},{3,NULL}}',
        ],
        [1, REFUSED],
      ],
      'jsonb[]': [[[[1], { a: 'b' }], '{[1],"{\\"a\\": \\"b\\"}"}']],
      bytea: [
        [Buffer.from([0, 92, 255]), '\\x005cff'],
        ['text', REFUSED],
      ],
      timestamptz: [
        [when, '2026-03-29 01:30:00.123+00'],
        ['2026-01-01T00:00:00-05:00', '2026-01-01 05:00:00+00'],
        ['2026-01-01 00:00', REFUSED],
        [new Date(Number.NaN), REFUSED],
        [0, REFUSED],
      ],
      timestamp: [
        [when, '2026-03-29 01:30:00.123'],
        ['2026-01-01T00:00:00+02:00', REFUSED],
      ],
      'timestamptz(0)': [[when, REFUSED]],
      date: [
        ['2026-02-01', '2026-02-01'],
        [new Date('2026-02-01'), '2026-02-01'],
        [when, REFUSED],
        ['01/02/2026', REFUSED],
      ],
      text: [
        [5, '5'],
        [null, null],
        ['nul\0', REFUSED],
        ['\ud800', REFUSED],
        [{}, REFUSED],
      ],
      code: [
        ['😀😀😀', '😀😀😀'],
        ['abcd', REFUSED],
        ['abc ', REFUSED],
      ],
      bool: [
        [false, 'false'],
        [0, REFUSED],
      ],
      uuid: [
        ['A0EEBC99-9C0B-4EF8-BB6D-6BB9BD380A11', 'a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11'],
        ['nope', REFUSED],
      ],
      money: [[1.005, REFUSED]],
      mood: [['ok', 'ok']],
      interval: [['90 minutes', '01:30:00']],
    }
    await db.rows(
      `CREATE TABLE t (id int PRIMARY KEY, ${Object.keys(CASES).map((type) => `"${type}" ${type}`)})`,
    )
    const cases = Object.entries(CASES).flatMap(([column, each]) =>
      each.map(([value, text]) => ({ column, value, text })),
    )
    const letters = await write(
      db,
      sink('t'),
      cases.map(({ column, value }, id) => ({ id, [column]: value })),
    )
    for (const [id, { column, text }] of cases.entries()) {
      const stored = await db.column(`SET timezone = 'UTC'; SELECT "${column}"::text FROM t WHERE id = ${id}`)
      const expected =
        text === REFUSED ? [[], expect.stringContaining(`column '${column}'`)] : [[text], undefined]
      expect([stored, letters[id]], `${column}, case ${id}`).toEqual(expected)
    }
  })

  test('leaves missing fields to their defaults, and writes only the chosen columns', async ({ db }) => {
    await db.rows(
      `CREATE TABLE t (id int PRIMARY KEY, a text DEFAULT 'default', b text, twice int GENERATED ALWAYS AS (2 * id) STORED)`,
    )
    await write(db, sink('t'), [{ id: 1 }, { b: 'b', a: null, id: 2 }, { id: 3, a: undefined }])
    await write(db, sink('t', 'id', { columns: ['id', 'b'] }), [{ id: 4, a: 'a', b: 'b', extra: 1 }])
    expect(await tuples(db)).toEqual([
      [1, 'default', null, 2],
      [2, null, 'b', 4],
      [3, 'default', null, 6],
      [4, 'default', 'b', 8],
    ])
  })

  test.for([
    ['a CHECK', 'n int CHECK (n > 0)', -1],
    ['NOT NULL', 'n int NOT NULL', null],
    ['a unique index', 'n int UNIQUE', 1],
    ['a foreign key', 'n int REFERENCES parents', -1],
    ['its type', 'n numeric(4)', 99_999],
  ])('makes a dead letter of the one row in 1,000 that breaks %s', async ([, column, bad], { db }) => {
    await db.rows(
      `CREATE TABLE parents AS SELECT generate_series(1, 3000) AS n; ALTER TABLE parents ADD PRIMARY KEY (n); CREATE TABLE t (id int PRIMARY KEY, ${column})`,
    )
    const rejected = [1, 999, 1000, 2999]
    const rows = range(3000, (id) => ({ id, n: rejected.includes(id) ? bad : id + 1 }))
    expect(indexes(await write(db, sink('t'), rows, { limits: { maxRecords: 1200 } }))).toEqual(rejected)
    expect(await db.number('SELECT count(*) FROM t WHERE n = id + 1')).toBe(2996)
  })

  test('writes to partitions, under row security, and to an identity that is given', async ({ db }) => {
    await db.rows(`
      CREATE TABLE t (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, n int) PARTITION BY RANGE (id);
      CREATE TABLE low PARTITION OF t FOR VALUES FROM (0) TO (10)`)
    const rows = [5, 10].map((id) => ({ id, n: 1 }))
    expect(await write(db, sink('t'), rows)).toEqual({ 1: expect.stringContaining('no partition') })
    await withRestrictedRole(db, async ({ quoted, url }) => {
      await db.rows(`
        GRANT USAGE ON SCHEMA onceward TO ${quoted}; GRANT ALL ON ALL TABLES IN SCHEMA onceward, public TO ${quoted};
        ALTER TABLE t ENABLE ROW LEVEL SECURITY; CREATE POLICY ones ON t USING (n = 1)`)
      expect(await write(db, sink('t'), [{ id: 6, n: 1 }], { url })).toEqual({})
      expect((await failureOf(write(db, sink('t'), [{ id: 7, n: 2 }], { url }))).code).toBe('ACCESS_DENIED')
    })
    expect(await db.column('SELECT id FROM low ORDER BY id')).toEqual([5, 6])
  })

  test('stops when a sequence has run out, which is no fault of a row', async ({ db }) => {
    await db.rows('CREATE TABLE t (id int PRIMARY KEY, number int GENERATED ALWAYS AS IDENTITY (MAXVALUE 2))')
    const rows = range(3, (id) => ({ id }))
    expect((await failureOf(write(db, sink('t'), rows))).message).toContain('maximum value of sequence')
    expect(await db.number('SELECT count(*) FROM onceward.dead_letters')).toBe(0)
  })

  test('reports a missing table or column by name, at start-up where it can', async ({ db }) => {
    await db.rows('CREATE TABLE t (id int PRIMARY KEY, amount int)')
    const failure = async (...args) => {
      const { code, message } = await failureOf(write(db, ...args))
      expect(code).toBe('TABLE_MISMATCH')
      return message
    }
    expect(await failure(sink('missing'), [])).toContain('The table missing does not exist')
    expect(await failure(sink('t', 'id', { columns: ['amuont'] }), [])).toMatch(
      /no writable column 'amuont'.*Did you mean 'amount'/,
    )
    expect(await failure(sink('t'), [{ id: 1, total: 1 }])).toContain("no writable column 'total'")
  })
})

test('insert sorts out mixed faults as writing row by row would', async ({ db }) => {
  await db.rows('CREATE TABLE t (id int UNIQUE, n int CHECK (n > 0))')
  const anyRows = fc.array(fc.record({ id: fc.nat(15), n: fc.nat(4) }), { maxLength: 30, size: 'max' })
  const property = fc.asyncProperty(anyRows, async (rows) => {
    await db.rows('TRUNCATE t')
    const kept = new Map()
    const rejected = rows.flatMap(({ id, n }, index) =>
      n > 0 && !kept.has(id) && kept.set(id, n) ? [] : index,
    )
    expect(indexes(await write(db, table('t').insert(), rows))).toEqual(rejected)
    expect(await tuples(db)).toEqual([...kept].sort(([a], [b]) => a - b))
  })
  await fc.assert(property, { seed: 2, numRuns: 20 })
})

describe('rawJson', () => {
  const key = ['k']
  const rawJson = ['b', 'j', 'list']

  test.for([
    ['insert', table('t').insert({ rawJson }), (row) => row],
    ['upsert', table('t').upsert({ key, rawJson }), (row) => row],
    ['changes', table('t').changes({ key, rawJson }), ({ k, ...row }) => [k, row]],
  ])('%s writes JSON text as it is, and takes bad JSON for a bad row', async ([, sink, itemOf], { db }) => {
    await db.rows('CREATE TABLE t (k int PRIMARY KEY, b jsonb, j json, list jsonb[], plain jsonb)')
    const text = '{"n":\t0.10000000000000000001, "s": "a\\nb"}'
    const bad = ['{"a":', '', { a: 1 }, '"\ud800"', '"\\u0000"', `${'['.repeat(50_000)}${']'.repeat(50_000)}`]
    const rows = [
      { b: text, j: text, list: ['[1]', null], plain: '[1]' },
      { b: 'null', j: null },
    ]
    const all = [...rows, ...bad.map((b) => ({ b }))].map((row, k) => itemOf({ k, ...row }))
    const letters = await write(db, sink, all)
    expect(indexes(letters)).toEqual(range(bad.length, (index) => rows.length + index))
    expect(letters[2]).toContain("column 'b' (jsonb) needs valid JSON")
    expect(await db.rows('SELECT b::text, j::text, to_json(list) AS list, plain FROM t ORDER BY k')).toEqual([
      { b: text.replace('\t', ' '), j: text, list: [[1], null], plain: '[1]' },
      { b: 'null', j: null, list: null, plain: null },
    ])
  })

  test('is refused at start-up for a column of another type', async ({ db }) => {
    await db.rows('CREATE TABLE t (k int)')
    const error = await failureOf(write(db, table('t').insert({ rawJson: key }), []))
    expect(error.message).toContain("The column 'k' of t is not json or jsonb")
  })
})

test('insert spells integers of every length, up to the limits of their columns', async ({ db }) => {
  await db.rows('CREATE TABLE t (k int, small int, large bigint)')
  const sizes = [...range(10).flatMap((power) => [10 ** power - 1, 10 ** power]), 2 ** 31 - 1]
  const numbers = [...sizes, ...sizes.map((size) => -size), -(2 ** 31)]
  const rows = numbers.map((n, k) => ({ k, small: n, large: n }))
  const beyond = [{ small: 2 ** 31 }, { small: 1.5 }, { large: Number.NaN }]
  expect(indexes(await write(db, table('t').insert(), [...beyond, ...rows]))).toEqual([0, 1, 2])
  expect(await tuples(db)).toEqual(numbers.map((n, k) => [k, n || 0, String(n)]))
})

test('insert lends the memory of a batch to the next only once it is committed, and to one at a time', async ({
  db,
}) => {
  await db.rows('CREATE TABLE t (text text)')
  const session = sessionOf(postgresStore(db.url))
  const writer = await table('t').insert().open(session)
  const filled = (letter, length) => {
    const buffer = writer.buffer()
    buffer.add({ text: letter.repeat(length) })
    return buffer
  }
  const first = filled('a', 300)
  await session.transaction(first.write)
  first.committed()
  const [second, third] = [filled('b', 200), filled('c', 250)]
  // As when it is rolled back, and written again after the next batch has been filled.
  await session.transaction(second.write)
  const fourth = filled('d', 150)
  for (const buffer of [second, third, fourth]) await session.transaction(buffer.write)
  expect(await db.column('SELECT text FROM t')).toEqual(
    [
      ['a', 300],
      ['b', 200],
      ['b', 200],
      ['c', 250],
      ['d', 150],
    ].map(([letter, length]) => letter.repeat(length)),
  )
})

test('a generated column is a key for deletes and lookups, and a materialized view can be looked up', async ({
  db,
}) => {
  await db.rows(`
    CREATE TABLE t (name text, lower text GENERATED ALWAYS AS (lower(name)) STORED);
    INSERT INTO t VALUES ('Ann'), ('Bob'); CREATE MATERIALIZED VIEW frozen AS TABLE t`)
  await write(db, table('t').delete({ key: ['lower'] }), [{ lower: 'bob' }])
  const found = {}
  const job = testPipeline(db)
  const keys = job.from(items(['ann', 'bob'])).keyBy(String)
  for (const name of ['t', 'frozen']) {
    const note = (_trx, pairs) => {
      found[name] = pairs.map(([, [, row]]) => row?.name)
    }
    keys.lookup(table(name).lookup({ key: ['lower'] })).to(sql(name, note))
  }
  await job.drain()
  expect(found).toEqual({ t: ['Ann', undefined], frozen: ['Ann', 'Bob'] })
})

test('a deferred constraint stops the pipeline, since it names no row', async ({ db }) => {
  await db.rows('CREATE TABLE t (n int UNIQUE INITIALLY DEFERRED)')
  expect((await failureOf(write(db, table('t').insert(), [{ n: 1 }, { n: 1 }]))).code).toBe('DATA_REJECTED')
  expect(await db.number('SELECT sum(next_offset) FROM onceward.offsets')).toBe(0)
})

test('insert writes through a view', async ({ db }) => {
  await db.rows(
    'CREATE TABLE t (n int); CREATE VIEW positive AS SELECT * FROM t WHERE n > 0 WITH CHECK OPTION',
  )
  expect(indexes(await write(db, table('positive').insert(), [{ n: 1 }, { n: -1 }, { n: 2 }]))).toEqual([1])
  expect(await tuples(db)).toEqual([[1], [2]])
})

test('an upsert with no unique index on its key is refused at start-up', async ({ db }) => {
  await db.rows('CREATE TABLE t (id int)')
  expect((await failureOf(write(db, table('t').upsert({ key: ['id'] }), []))).message).toContain(
    'no unique index on (id)',
  )
})

test("a rejected row stops a pipeline that keeps no dead letters, at the row's record", async ({ db }) => {
  await db.rows('CREATE TABLE t (n int CHECK (n > 0))')
  const error = await failureOf(write(db, table('t').insert(), [{ n: 1 }, { n: 0 }], { onBadRecord: 'stop' }))
  expect(error).toMatchObject({ code: 'BAD_RECORD', where: { operator: 't', offset: 1n } })
  expect(await tuples(db)).toEqual([])
})

describe('a rejected aggregate row', () => {
  async function sumInto(db, amounts) {
    await db.rows(
      'CREATE TABLE sums (k text PRIMARY KEY, sum int CHECK (sum < 100)); CREATE TABLE entries (amount int CHECK (amount < 90))',
    )
    const job = testPipeline(db, { onBadRecord: 'dead-letter' })
    const input = job.from(items(amounts))
    input
      .keyBy(() => 'alice')
      .aggregate('sum', { empty: 0, concat: (a, b) => a + b })
      .map(([k, sum]) => ({ k, sum }))
      .to(table('sums').upsert({ key: ['k'] }))
    input.map((amount) => ({ amount })).to(table('entries').insert())
    await job.drain()
  }

  test('makes a dead letter of the record at fault, which has no other effect', async ({ db }) => {
    await sumInto(db, [60, 60, 5])
    expect(await db.rows('SELECT operator, record_offset::int FROM onceward.dead_letters')).toEqual([
      { operator: 'sums', record_offset: 1 },
    ])
    expect([await tuples(db, 'sums'), await db.number('SELECT sum(amount) FROM entries')]).toEqual([
      [['alice', 65]],
      65,
    ])
  })

  test.for([95, 2 ** 31 - 1])(
    'is mended by leaving out a record (%i) that a later table rejects too',
    async (amount, { db }) => {
      await sumInto(db, [60, amount])
      expect(await tuples(db, 'sums')).toEqual([['alice', 60]])
    },
  )
})
