import { seededRandom } from '../support/random.js'
import { loadTopic } from './load.js'
import { scatter } from './scatter.js'

export const FIRST_TIME = 1_790_000_000_000
export const MODULUS = 1_000_003

const POISON = {
  decode: (text) => text.slice(0, -9),
  function: (text) => text.replace('"currency":"EUR"', '"fee":"unknown"'),
  constraint: (text) => text.replace(/"cents":\d+/, '"cents":0'),
}

export const accountName = (number) => `account-${String(number).padStart(7, '0')}`
export const paymentId = (index) => `pay-${String(index).padStart(9, '0')}`

/** The key of rank n comes up about 1/n as often as the first. Busy keys are not neighbours in a table. */
const zipf = (random, keys) => scatter(Math.floor((keys + 1) ** random.next()) - 1, keys)

/** JSON payments of about 100 bytes, a millisecond apart. A shorter input is a prefix of a longer one. */
export function* payments({ records, keys, skewed, poison }) {
  const random = seededRandom(1)
  for (let index = 0; index < records; index++) {
    const number = skewed ? zipf(random, keys) : random.below(keys)
    const [id, account, cents] = [paymentId(index), accountName(number), 1 + random.below(100_000)]
    const value = `{"id":"${id}","account":"${account}","cents":${cents},"currency":"EUR","time":${FIRST_TIME + index}}`
    const bad = poison !== undefined && random.below(100) === 0
    yield { key: account, value: bad ? POISON[poison](value) : value, index, number, id, account, cents, bad }
  }
}

/** The right results. They are complete once `records` has been read to its end. */
export function tallyPayments(input) {
  const expected = { input, balances: new Float64Array(input.keys), entries: 0, checksum: 0, deadLetters: 0 }
  function* records() {
    for (const payment of payments(input)) {
      const { index, number, cents, bad } = payment
      if (bad) expected.deadLetters++
      else {
        expected.balances[number] += cents
        expected.entries++
        expected.checksum += ((index + 31 * number + 1) * cents) % MODULUS
      }
      yield payment
    }
  }
  return { expected, records: records() }
}

/** Fills a topic with payments keyed by account. */
export async function loadPayments(tools, input) {
  const { expected, records } = tallyPayments(input)
  return { topic: await loadTopic(tools, records, input), records: input.records, expected }
}

export const TABLES = `
  CREATE TABLE balances (account text PRIMARY KEY, cents bigint NOT NULL);
  CREATE TABLE entries (id text NOT NULL, account text NOT NULL, cents bigint NOT NULL CHECK (cents <> 0));
  CREATE TABLE counts (account text, start bigint, payments bigint NOT NULL, PRIMARY KEY (account, start))`

export function same(what, found, wanted) {
  if (found !== wanted) throw new Error(`Wrong output: ${what} is ${found}, and should be ${wanted}`)
}

export async function checkBalances(db, { balances }) {
  const accounts = balances.reduce((count, cents) => count + Math.sign(cents), 0)
  same('the number of accounts', await db.number('SELECT count(*) FROM balances'), accounts)
  const page = 'SELECT account, cents FROM balances WHERE account > $1 ORDER BY account LIMIT 200000'
  for (
    let rows = await db.rows(page, ['']);
    rows.length > 0;
    rows = await db.rows(page, [rows.at(-1).account])
  )
    for (const { account, cents } of rows) same(account, Number(cents), balances[Number(account.slice(8))])
}

export async function checkEntries(db, { entries, checksum }) {
  const [found] = await db.rows(`
    SELECT count(*), sum((substr(id, 5)::bigint + 31 * substr(account, 9)::bigint + 1) * cents % ${MODULUS})
    FROM entries`)
  same('the number of entries', Number(found.count), entries)
  same('the checksum of the entries', Number(found.sum), checksum)
}

export async function checkLedger(db, expected) {
  await checkBalances(db, expected)
  await checkEntries(db, expected)
  const deadLetters = await db.number('SELECT count(*) FROM onceward.dead_letters')
  same('the number of dead letters', deadLetters, expected.deadLetters)
}

/** Checks the windows that the input closes. Some contenders also write those that are still open. */
export async function checkCounts(db, expected, windowing) {
  expected.counts ??= countClosedWindows(expected.input, windowing)
  const { firstOpen, windows, wanted } = expected.counts
  const rows = await db.rows('SELECT * FROM counts WHERE start < $1', [firstOpen])
  same('the number of counts', rows.length, wanted)
  for (const { account, start, payments } of rows)
    same(`${account} at ${start}`, Number(payments), windows.get(Number(start))?.[Number(account.slice(8))])
}

function countClosedWindows(input, { windowMs, delayMs }) {
  const startOf = (time) => time - (time % windowMs)
  // The partitions end at slightly different times, which the second delay allows for.
  const firstOpen = startOf(FIRST_TIME + input.records - 2 * delayMs)
  const windows = new Map()
  let wanted = 0
  for (const { index, number } of payments({ ...input, records: firstOpen - FIRST_TIME })) {
    const start = startOf(FIRST_TIME + index)
    if (!windows.has(start)) windows.set(start, new Uint32Array(input.keys))
    if (windows.get(start)[number]++ === 0) wanted++
  }
  if (wanted === 0) throw new Error('The input is too short to close a window')
  return { firstOpen, windows, wanted }
}
