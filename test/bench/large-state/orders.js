import { seededRandom } from '../../support/random.js'
import { loadTopic } from '../load.js'
import { FIRST_TIME } from '../payments.js'
import { scatter } from '../scatter.js'
import { addPair } from './pairs.js'
import { Totals } from './totals.js'

export const ORDER_SHARE = 5 / 6
export const SESSIONS_TABLE =
  'CREATE TABLE sessions (account text NOT NULL, last_time bigint NOT NULL, records bigint NOT NULL)'

const isPayment = (index) => index % 6 === 5
const accountOf = (order) => scatter(order, 1e9)

/**
 * Records a millisecond apart. Five in six are orders, each of a new account. The sixth pays an order that is less
 * than `gapMs` old, so each account has one session, and each payment joins one order.
 */
function* orders({ records, gapMs }) {
  const random = seededRandom(1)
  for (let index = 0; index < records; index++) {
    const drawn = isPayment(index) ? index - 1 - random.below(Math.min(index, gapMs - 2)) : index
    const order = isPayment(drawn) ? drawn - 1 : drawn
    const account = `account-${String(accountOf(order)).padStart(9, '0')}`
    const kind = isPayment(index) ? 'payment' : 'order'
    const value = `{"kind":"${kind}","account":"${account}","cents":${1 + random.below(100_000)},"currency":"EUR","time":${FIRST_TIME + index}}`
    yield { key: account, value, index, order }
  }
}

/** Fills a topic with orders and their payments, keyed by account. */
export async function loadOrders(tools, input) {
  const [counts, lasts] = [new Uint16Array(input.records), new Uint32Array(input.records)]
  const [pairs, sessions] = [new Totals(), new Totals()]
  function* records() {
    for (const record of orders(input)) {
      const { index, order } = record
      counts[order]++
      lasts[order] = index
      if (index !== order) addPair(pairs, order, index)
      yield record
    }
  }
  const topic = await loadTopic(tools, records(), input)
  // The partitions end at slightly different times, which a tenth more delay allows for.
  const firstOpen = input.records - input.gapMs - Math.ceil(1.1 * input.delayMs)
  counts.forEach((count, order) => {
    if (count > 0 && lasts[order] < firstOpen) sessions.add((accountOf(order) + 31 * lasts[order]) * count)
  })
  return { topic, records: input.records, expected: { pairs, sessions, firstOpen } }
}

/** Checks the sessions that the input is sure to close. */
export const checkSessions = (db, { sessions, firstOpen }) =>
  sessions.check(
    db,
    `sessions WHERE last_time < ${FIRST_TIME + firstOpen}`,
    `(substr(account, 9)::bigint + 31 * (last_time - ${FIRST_TIME})) * records`,
  )
