import { closeSync, mkdtempSync, openSync, rmSync, writeSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { seededRandom } from '../support/random.js'

const POISON = {
  decode: (text) => text.slice(0, -9),
  function: (text) => text.replace('"currency":"EUR"', '"fee":"unknown"'),
  constraint: (text) => text.replace(/"cents":\d+/, '"cents":0'),
}

/**
 * Fills a topic with JSON payments of about 100 bytes, keyed by account, through the Java producer on its
 * defaults. Returns the right result, summed here.
 */
export async function loadPayments(
  { cluster, java },
  { records, keys, partitions = 8, poison, codec = 'none' },
) {
  const random = seededRandom(1)
  const folder = mkdtempSync(join(tmpdir(), 'onceward-bench-'))
  const file = join(folder, 'payments.tsv')
  const out = openSync(file, 'w')
  const expected = { balances: new Map(), entries: 0, deadLetters: 0 }
  let lines = ''
  for (let index = 0; index < records; index++) {
    const account = `account-${String(random.below(keys)).padStart(7, '0')}`
    const cents = 1 + random.below(100_000)
    const time = 1_790_000_000_000 + index
    let value = `{"id":"pay-${String(index).padStart(9, '0')}","account":"${account}","cents":${cents},"currency":"EUR","time":${time}}`
    if (poison && random.below(100) === 0) {
      value = POISON[poison](value)
      expected.deadLetters++
    } else {
      expected.balances.set(account, (expected.balances.get(account) ?? 0) + cents)
      expected.entries++
    }
    lines += `${account}\t${value}\n`
    if (lines.length > 1e6 || index === records - 1) {
      writeSync(out, lines)
      lines = ''
    }
  }
  closeSync(out)
  const topic = await cluster.createTopic({ partitions })
  await java
    .call({ do: 'load', topic, file, config: { 'compression.type': codec } })
    .finally(() => rmSync(folder, { recursive: true }))
  return { topic, records, expected }
}

export const TABLES = `
  CREATE TABLE balances (account text PRIMARY KEY, cents bigint NOT NULL);
  CREATE TABLE entries (id text NOT NULL, account text NOT NULL, cents bigint NOT NULL CHECK (cents <> 0))`

export async function checkBalances(db, { balances }) {
  const rows = await db.rows('SELECT account, cents FROM balances')
  const wrong = rows.filter(({ account, cents }) => balances.get(account) !== Number(cents))
  if (wrong.length > 0 || rows.length !== balances.size) {
    throw new Error(`${wrong.length} wrong balances, and ${rows.length} of ${balances.size} accounts`)
  }
}

export async function checkLedger(db, expected) {
  await checkBalances(db, expected)
  const entries = await db.number('SELECT count(*) FROM entries')
  const deadLetters = await db.number('SELECT count(*) FROM onceward.dead_letters')
  if (entries !== expected.entries || deadLetters !== expected.deadLetters) {
    throw new Error(
      `${entries} of ${expected.entries} entries, ${deadLetters} of ${expected.deadLetters} dead letters`,
    )
  }
}
