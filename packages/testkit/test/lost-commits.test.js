// The store goes back to each earlier moment, as in a failover to a replica that was behind.
import { expect, test } from 'vitest'
import { MemoryGroup } from './memory-group.js'
import { range } from './support.js'

const RECORDS = 4

const sums = ({ from, to }) =>
  from()
    .keyBy(({ key }) => key)
    .aggregate('sum', { initial: () => 0, add: (total, { n }) => total + n })
    .to(to())

/** Takes a copy of the store before each removal from the outbox, and after it. */
function keepBackups({ contents }) {
  const backups = []
  const { outbox } = contents
  const backUp = () => {
    const state = new Map([...contents.state].map(([operator, rows]) => [operator, new Map(rows)]))
    const { rows, deliveries } = outbox
    backups.push({ positions: new Map(contents.positions), state, rows: [...rows], deliveries })
  }
  const remove = outbox.remove.bind(outbox)
  outbox.remove = async (channel, tokens) => {
    if (tokens.length > 0) backUp()
    await remove(channel, tokens)
    if (tokens.length > 0) backUp()
  }
  return backups
}

function restore({ contents }, { positions, state, rows, deliveries }) {
  Object.assign(contents, { positions, state })
  Object.assign(contents.outbox, { rows, deliveries })
}

const moments = range(2 * RECORDS).flatMap((moment) => [
  { moment, workers: 'restart' },
  { moment, workers: 'run on' },
])

test.each(moments)(
  'nothing counts twice after a restore to moment $moment, if the workers $workers',
  async ({ moment, workers }) => {
    const group = new MemoryGroup(sums, { trigger: 'continuous' })
    const backups = keepBackups(group)
    const worker = group.start()
    for (const _ of range(RECORDS)) {
      group.send({ key: 'a', n: 1 }, 0)
      await group.clock.advance(3000)
    }
    expect(backups).toHaveLength(2 * RECORDS)

    if (workers === 'restart') group.freeze(worker)
    restore(group, backups[moment])
    if (workers === 'restart') group.start()
    group.send({ key: 'a', n: 1 }, 1)
    await group.clock.advance(30_000)

    const highest = Math.max(...group.output().map(([, total]) => total))
    // The last two backups have every commit that sent something.
    expect([highest, group.failures.map(({ code }) => code)]).toEqual(
      moment >= 2 * RECORDS - 2 ? [RECORDS + 1, []] : [RECORDS, ['COMMITS_LOST']],
    )
  },
)
