// Onceward's jobs for the workloads with large state. Each takes the stream of decoded records.
import { listState, mapState } from '@onceward/core'
import { table } from '@onceward/sink-postgres'

const { GAP_MS, DELAY_MS } = process.env
const HELD = Number(process.env.HELD)

const byAccount = (records) => records.keyBy((record) => record.account)
const timed = (records, delayMs) =>
  byAccount(records.eventTime('at', { time: (record) => record.time, maxDelay: `${delayMs}ms` }))
const pair = (account, first, second) => ({ account, first_time: first, second_time: second })

/** Joins the records that `isFirst` picks with the others that follow them within `afterMs`. */
function joinKinds(records, { isFirst, afterMs, delayMs }) {
  const keyed = timed(records, delayMs)
  const [firsts, seconds] = [true, false].map((wanted) =>
    keyed.filter(([, record]) => isFirst(record) === wanted),
  )
  firsts
    .intervalJoin('join', seconds, { after: `${afterMs}ms` })
    .map(([account, [first, second]]) => pair(account, first.time, second.time))
    .to(table('pairs').insert())
}

/** `rotate` adds a record to the collection, and returns the one that leaves it, if any. */
const holdRecent = (records, collection, rotate) =>
  byAccount(records)
    .process('recent', {
      collections: [collection],
      onItem(record, context) {
        const oldest = rotate(record, context)
        if (oldest) context.emit(pair(context.key, oldest.time, record.time))
      },
    })
    .to(table('pairs').insert())

export const LARGE_STATE_JOBS = {
  dedupe: (records) =>
    records
      .dedupe('seen', { key: (record) => record.id, ttl: '30d' })
      .to(table('entries').insert({ columns: ['id', 'account', 'cents'] })),
  sessions: (records) =>
    timed(records, DELAY_MS)
      .eventWindow(
        'count',
        { initial: () => 0, add: (count) => count + 1, merge: (a, b) => a + b },
        { session: `${GAP_MS}ms` },
      )
      .map(({ key, end, value }) => ({ account: key, last_time: end - GAP_MS, records: value }))
      .to(table('sessions').insert()),
  'interval-join': (records) =>
    joinKinds(records, { isFirst: ({ kind }) => kind === 'order', afterMs: GAP_MS, delayMs: DELAY_MS }),
  'hot-join': (records) =>
    joinKinds(records, { isFirst: ({ time }) => time % 2 === 0, afterMs: 1, delayMs: HELD }),
  'hot-list'(records) {
    const items = listState('items')
    holdRecent(records, items, (record, context) => {
      const list = context.list(items)
      list.push(record)
      return list.length > HELD ? list.shift() : undefined
    })
  },
  'hot-map'(records) {
    const items = mapState('items')
    holdRecent(records, items, (record, context) => {
      const map = context.map(items)
      const oldest = map.get(record.time - HELD)
      map.delete(record.time - HELD)
      map.set(record.time, record)
      return oldest
    })
  },
}
