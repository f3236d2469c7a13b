// Outputs that keep rows and refuse some, as tables with constraints do.
import { OncewardError } from '@onceward/core'
import fc from 'fast-check'

export const anyRules = fc.record({
  check: fc.constantFrom('none', 'not negative', 'not negative', 'no multiple of 4'),
  unique: fc.constantFrom('none', 'none', 'id', 'n'),
  /** A computed result that is refused stops the pipeline, so most tables take any. */
  judgesResults: fc.oneof({ arbitrary: fc.constant(false), weight: 6 }, fc.constant(true)),
  /** A sink need not heed the limit, report every row or say which stand alone. */
  report: fc.constantFrom('as asked', 'all', 'first two'),
})

const NO_RULES = { check: 'none', unique: 'none' }
const BREAKS = { none: () => false, 'not negative': (n) => n < 0, 'no multiple of 4': (n) => n % 4 === 0 }

/** `rows` gets the committed rows, in order. */
export function tableOf(name, rows, { check, unique, judgesResults, report } = NO_RULES) {
  const isJudged = (row) => row.own || judgesResults
  function refusalsOf(items) {
    const taken = new Set(unique === 'none' ? [] : rows.filter(isJudged).map((row) => row[unique]))
    return items.flatMap((item, index) => {
      if (!isJudged(item)) return []
      if (BREAKS[check](item.n)) return { index, error: new Error(check), standsAlone: report === 'as asked' }
      if (unique !== 'none' && taken.size === taken.add(item[unique]).size)
        return { index, error: new Error('duplicate'), collides: report === 'as asked' }
      return []
    })
  }
  function buffer() {
    const items = []
    const write = async (transaction) => {
      if (refusalsOf(items).length > 0) throw new OncewardError('DATA_REJECTED', 'A row is refused')
      transaction.stage(() => rows.push(...items))
    }
    async function screen(transaction, _batch, limit = report === 'first two' ? 2 : undefined) {
      const refused = refusalsOf(items)
      if (refused.length === 0) await write(transaction)
      return refused.slice(0, limit)
    }
    return {
      add: (item) => items.push(item),
      truncate: (count) => items.splice(count),
      write,
      screen,
      screenFirst: report === 'as asked' ? screen : undefined,
    }
  }
  return { name, delivery: 'transactional', open: async () => ({ buffer, checksValues: check !== 'none' }) }
}
