// Input that is not partitioned by its key, and the rows that it must give. Nothing here is from the product.
import { Payments } from '../../support/ledger-oracle.js'
import { example, repositoryPath } from '../../support/worker.js'

const addTo = (totals, key, amount) => totals.set(key, (totals.get(key) ?? 0) + amount)
const times = (count, make) => Array.from({ length: count }, (_, index) => make(index))

function payments(random, partitions) {
  const sent = new Payments(random, partitions)
  const expected = () => {
    const [all, balances] = [sent.sent.flat(), new Map()]
    for (const { account, cents } of all) addTo(balances, account, cents)
    return [
      ...all.map(({ id, account, cents }) => `${id} ${account} ${cents}`),
      ...[...balances].map((row) => row.join(' ')),
    ]
  }
  return { next: (count) => sent.next(count), last: () => [], expected, payments: sent }
}

function visits(random, partitions) {
  const scores = new Map()
  // Four fifths of these are whole, so the order of addition does not matter.
  const amount = () => random.pick([0, 5, 10, 20, 40])
  const visit = () => {
    const [page, clicks, minutes, like] = [
      `page-${100 + random.below(200)}`,
      amount(),
      amount(),
      random.below(3) - 1,
    ]
    addTo(scores, page, ((clicks + minutes) / 5) * 4 + like)
    return { partition: random.below(partitions), value: [page, clicks, minutes, like].join('|') }
  }
  const expected = () => {
    const best = [...scores].sort(([a, x], [b, y]) => y - x || (a < b ? -1 : 1)).slice(0, 10)
    return [...scores, ...best.map((row, index) => [index + 1, ...row])].map((row) => row.join(' '))
  }
  return { next: (count) => times(count, visit), last: () => [], expected }
}

function events(random, partitions) {
  const [totals, late, latest] = [new Map(), [], times(partitions, () => 0)]
  let now = Date.UTC(2020, 0, 1)
  const event = () => {
    now += random.below(100)
    const [partition, key, n] = [random.below(partitions), `k${random.below(20)}`, 1 + random.below(9)]
    const at = now - random.below(random.below(20) === 0 ? 20_000 : 1500)
    const start = at - (at % 10_000)
    if (start + 10_000 <= latest[partition] - 2000) late.push(`late ${key} ${at} ${n}`)
    else addTo(totals, `${key} ${start}`, n)
    latest[partition] = Math.max(latest[partition], at)
    return { partition, value: JSON.stringify({ key, at, n }) }
  }
  return {
    next: (count) => times(count, event),
    last: () =>
      times(partitions, (partition) => ({ partition, value: JSON.stringify({ at: now + 60_000 }) })),
    expected: () => [...[...totals].map((row) => row.join(' ')), ...late],
  }
}

const rowsOf = (...selections) =>
  selections.map(([columns, table]) => `SELECT concat_ws(' ', ${columns}) FROM ${table}`).join(' UNION ALL ')

const ledger = {
  input: payments,
  rows: rowsOf(['id, account, cents', 'ledger_entries'], ['account, cents', 'ledger_balances']),
}

export const APPS = {
  ledger: { ...ledger, file: example('ledger') },
  'all-outputs': { ...ledger, file: repositoryPath('test/chaos/group/all-outputs.js'), hasOutputs: true },
  'page-popularity': {
    file: example('page-popularity'),
    input: visits,
    rows: rowsOf(['page, score', 'page_popularity'], ['rank, page, score', 'top_pages']),
  },
  windows: {
    file: repositoryPath('test/chaos/group/windows.js'),
    input: events,
    rows: rowsOf(['key, start, total', 'windows'], ["'late', key, at, n", 'late']),
  },
}
