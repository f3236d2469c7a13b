import { MemoryLog } from '@onceward/testkit/internal'

const clock = {
  now: Date.now,
  after(ms, callback) {
    const timer = setTimeout(callback, ms)
    return () => clearTimeout(timer)
  },
}

/** A source of ready-made values, for tests of the database side. */
export function items(initial = []) {
  const log = new MemoryLog('items', 1, clock)
  const values = []
  const push = (more) => {
    for (const value of more) log.append({ value: String(values.push(value) - 1) })
  }
  push(initial)
  const valueAt = (record) => values[Number(record.offset())]
  return { name: 'items', open: () => log.reader(), decode: valueAt, push }
}

export const range = (count, make = (index) => index) =>
  Array.from({ length: count }, (_, index) => make(index))
