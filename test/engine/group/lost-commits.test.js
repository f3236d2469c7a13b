// The store goes back to each earlier moment, as in a failover to a replica that was behind.
import { expect, test } from 'vitest'
import { range } from '../../support/memory-pipelines.js'
import { MemoryGroup } from './memory-group.js'

const RECORDS = 4

const sums = ({ from, to }) =>
  from()
    .keyBy(({ key }) => key)
    .aggregate('sum', { initial: () => 0, add: (total, { n }) => total + n })
    .to(to())

function backUp({ contents: { state, positions, outbox } }) {
  return {
    positions: new Map(positions),
    tables: [...state.tables].map(([name, table]) => [
      name,
      { ...table, segments: new Map(table.segments), rows: new Map(table.rows) },
    ]),
    rows: [...outbox.rows],
    shuffled: outbox.shuffled,
  }
}

function restore({ contents }, { positions, tables, rows, shuffled }) {
  contents.positions = positions
  for (const [name, table] of tables) contents.state.tables.set(name, table)
  Object.assign(contents.outbox, { rows, shuffled })
}

/** Takes a copy of the store before each removal from the outbox, and after it. */
function keepBackups(group) {
  const backups = []
  const { outbox } = group.contents
  const remove = outbox.remove.bind(outbox)
  outbox.remove = async (channel, tokens) => {
    if (tokens.length > 0) backups.push(backUp(group))
    await remove(channel, tokens)
    if (tokens.length > 0) backups.push(backUp(group))
  }
  return backups
}

async function sendOne(group, partition = 0) {
  group.send({ key: 'a', n: 1 }, partition)
  await group.clock.advance(3000)
}

const outcomeOf = (group) => [
  Math.max(...group.output().map(([, total]) => total)),
  group.failures.map(({ code }) => code),
]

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
    for (const _ of range(RECORDS)) await sendOne(group)
    expect(backups).toHaveLength(2 * RECORDS)

    if (workers === 'restart') group.freeze(worker)
    restore(group, backups[moment])
    if (workers === 'restart') group.start()
    group.send({ key: 'a', n: 1 }, 1)
    await group.clock.advance(30_000)

    // The last two backups have every commit that sent something.
    expect(outcomeOf(group)).toEqual(
      moment >= 2 * RECORDS - 2 ? [RECORDS + 1, []] : [RECORDS, ['COMMITS_LOST']],
    )
  },
)

test('a restore to between two commits of one delivery is noticed', async () => {
  const group = new MemoryGroup(sums, { trigger: 'continuous' })
  const { outbox } = group.contents
  const worker = group.start()
  let isHeld = true
  const read = outbox.read.bind(outbox)
  outbox.read = async (...args) => (isHeld ? [] : read(...args))
  await sendOne(group)
  const backup = backUp(group)
  await sendOne(group)
  expect(outbox.rows).toHaveLength(2)
  isHeld = false
  await group.clock.advance(3000)

  group.freeze(worker)
  restore(group, backup)
  group.start()
  await group.clock.advance(30_000)
  expect(outcomeOf(group)).toEqual([2, ['COMMITS_LOST']])
})

test('a single worker that takes over from the group notices lost commits too', async () => {
  const group = new MemoryGroup(sums, { trigger: 'continuous' })
  const worker = group.start()
  await sendOne(group)
  const backup = backUp(group)
  await sendOne(group)

  group.freeze(worker)
  restore(group, backup)
  // Its recovery is slower than reading what is left in the shuffle.
  const { outbox } = group.contents
  const count = outbox.shuffleCount.bind(outbox)
  outbox.shuffleCount = () => new Promise((resolve) => group.clock.after(5000, resolve)).then(count)
  group.start({})
  await group.clock.advance(30_000)
  expect(outcomeOf(group)).toEqual([2, ['COMMITS_LOST']])
})
