// Random tables and rows for the table writers, and an oracle that writes one statement per row with plain pg.
import { table } from '@onceward/sink-postgres'
import { range } from '../../support/items.js'

export const TYPES = `
  CREATE TYPE mood AS ENUM ('ok', 'sad');
  CREATE DOMAIN natural_number AS int CHECK (VALUE >= 0);
  CREATE DOMAIN word AS text NOT NULL DEFAULT 'a' CHECK (VALUE <> 'no')`

const SMALL = [-4, -2, -1, 1, 2, 3, 5]

/** The column `n`, which can be added to. Each kind is `[definition, values]`. */
const AMOUNTS = [
  ['int CHECK (n >= 0)', SMALL],
  ['int NOT NULL DEFAULT 3 CHECK (n BETWEEN 0 AND 9)', SMALL],
  ['natural_number', SMALL],
  ['smallint DEFAULT 0', [-30_000, -20_000, 1, 20_000, 30_000]],
  ['numeric(3,1)', [-60.5, -30, 0.5, 30, 60.5, 150]],
  ['bigint', [-(2n ** 62n), 2n ** 62n, 2n ** 62n + 1n, -1]],
]

/** The columns `a` and `b`, as `[definition, good values, bad values]`. `@` stands for the name. */
const OTHERS = [
  ['text NOT NULL', ['x', 'y'], [null]],
  [`text NOT NULL DEFAULT 'd'`, ['x', 'y'], [null]],
  [`text DEFAULT 'no' CHECK (@ <> 'no')`, ['x', null], ['no']],
  [`text CHECK (@ <> 'x' OR n > 1)`, ['x', 'y', null], ['x']],
  ['int CHECK (6 / @ > 1)', [1, 2, null], [0, 6]],
  ['int, twice_@ int GENERATED ALWAYS AS (2 * @) STORED CHECK (twice_@ < 9)', [1, 4, null], [5, 2 ** 30]],
  ['mood', ['ok', 'sad', null], ['glad']],
  ['word', ['x', 'y'], ['no', null]],
  ['natural_number[]', [[1], [], null], [[1, -1]]],
  ['varchar(2)', ['x', 'xy', null], ['xyz']],
  ['bit(2)', ['01', '10'], ['1', '101']],
  ['date', ['2024-02-29', '2026-01-31'], ['2026-02-29', '2026-04-31']],
  ['timestamptz', ['2026-01-31T23:00:00Z'], ['2026-01-31T25:00:00Z', '2026-01-31T23:00:00+16:00']],
]

const KEYS = 5

const PARTITIONS = `
  PARTITION BY RANGE (k);
  CREATE TABLE #_low PARTITION OF # (CHECK (n <> 2)) FOR VALUES FROM (0) TO (2);
  CREATE TABLE #_high PARTITION OF # (a NOT NULL) FOR VALUES FROM (2) TO (${KEYS - 1})`

export const MODES = {
  insert: (name) => table(name).insert(),
  plain: (name) => table(name).upsert({ key: ['k'] }),
  partial: (name) => table(name).upsert({ key: ['k'] }),
  additive: (name) => table(name).upsert({ key: ['k'], onConflict: { add: ['n'] } }),
  ignore: (name) => table(name).upsert({ key: ['k'], onConflict: 'ignore' }),
  changes: (name) => table(name).changes({ key: ['k'] }),
}

/** A table, as `create(name)`, and `rows(count)` for it. A row with `deletes` stands for a tombstone. */
export function randomTable({ below, pick }, mode) {
  const [amount, amounts] = pick(AMOUNTS)
  const others = Object.entries({ a: pick(OTHERS), b: pick(OTHERS) })
  const columns = others.map(([name, [definition]]) => `${name} ${definition.replaceAll('@', name)}`)
  const layout = below(4) === 0 ? PARTITIONS : ''
  const key = mode === 'insert' ? pick(['', 'UNIQUE', 'REFERENCES parents']) : 'PRIMARY KEY'
  const rarity = pick([3, 8, 30])
  const mayOmit = mode !== 'plain' && mode !== 'ignore'
  const row = () => {
    const k = below(mode === 'insert' && !layout ? 4 * KEYS : KEYS)
    if (mode === 'changes' && below(4) === 0) return { k, deletes: true }
    const values = others.map(([name, [, good, bad]]) => [name, pick(below(rarity) === 0 ? bad : good)])
    const given = [['n', pick(amounts)], ...values].filter(() => !mayOmit || below(4) > 0)
    return { k, ...Object.fromEntries(given) }
  }
  return {
    create: (name) =>
      `CREATE TABLE ${name} (k int ${key}, n ${amount}, ${columns}) ${layout.replaceAll('#', name)}`,
    rows: (count) => range(count, row),
  }
}

export const itemOf = (mode, { deletes, ...row }) =>
  mode === 'changes' ? [row.k, deletes ? null : row] : row

/** Writes the rows one by one, and returns the indexes of those that the server refuses. */
export async function writeOneByOne(client, name, mode, rows) {
  const refused = []
  for (const [index, row] of rows.entries()) {
    await client.query(...(await statementFor(client, name, mode, row))).catch((error) => {
      if (!/^2[23]/.test(error.code)) throw error
      refused.push(index)
    })
  }
  return refused
}

async function statementFor(client, name, mode, row) {
  if (row.deletes) return [`DELETE FROM ${name} WHERE k = $1`, [row.k]]
  const [fields, values] = [Object.keys(row), Object.values(row)]
  const insert = `INSERT INTO ${name} (${fields}) VALUES (${fields.map((_, at) => `$${at + 1}`)})`
  if (mode === 'insert') return [insert, values]
  if (mode === 'ignore') return [`${insert} ON CONFLICT DO NOTHING`, values]
  const { rowCount } = await client.query(`SELECT FROM ${name} WHERE k = $1`, [row.k])
  if (rowCount === 0) return [insert, values]
  const assignments = fields.map((field, at) =>
    mode === 'additive' && field === 'n'
      ? `n = coalesce(n, 0) + $${at + 1}::numeric`
      : `${field} = $${at + 1}`,
  )
  return [`UPDATE ${name} SET ${assignments} WHERE k = $1`, values]
}
