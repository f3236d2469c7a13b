import { seededRandom } from '../../support/random.js'
import { loadTopic } from '../load.js'
import { accountName, FIRST_TIME } from '../payments.js'
import { Totals } from './totals.js'

export const REPEAT_SHARE = 0.05
const HEX = Array.from({ length: 65_536 }, (_, number) => number.toString(16).padStart(4, '0'))
const hex = (word) => HEX[word >>> 16] + HEX[word & 0xffff]

/** The first draw differs for every seed, so no two serial numbers share an id. */
function paymentOf(serial) {
  const random = seededRandom(serial)
  const draw = () => random.below(2 ** 32)
  const [first, second, third, last] = [draw(), draw(), draw(), draw()]
  const version = `${HEX[second >>> 16]}-${HEX[0x4000 | (second & 0xfff)]}`
  const variant = `${HEX[0x8000 | (third >>> 18)]}-${HEX[third & 0xffff]}`
  const id = `${hex(first)}-${version}-${variant}${hex(last)}`
  const [number, cents] = [random.below(10_000), 1 + random.below(100_000)]
  const value = `{"id":"${id}","account":"${accountName(number)}","cents":${cents},"time":${FIRST_TIME + serial}}`
  return { key: id, value, checksum: first + 31 * number + cents }
}

/** Fills a topic with payments keyed by a UUID. A repeat is a copy of any earlier payment. */
export async function loadUuids(tools, input) {
  const expected = { all: new Totals(), distinct: new Totals() }
  function* records() {
    const random = seededRandom(2 ** 31)
    for (let index = 0; index < input.records; index++) {
      const serials = expected.distinct.rows
      const isRepeat = serials > 0 && random.next() < REPEAT_SHARE
      const payment = paymentOf(isRepeat ? random.below(serials) : serials)
      expected.all.add(payment.checksum)
      if (!isRepeat) expected.distinct.add(payment.checksum)
      yield payment
    }
  }
  return { topic: await loadTopic(tools, records(), input), records: input.records, expected }
}

export const checkUuids = (db, totals) =>
  totals.check(
    db,
    'entries',
    "('x' || left(id, 8))::bit(32)::bigint + 31 * substr(account, 9)::bigint + cents",
  )
