import { expect } from 'vitest'
import { bundledCommand } from './bundle.js'
import { brokers } from './fixtures.js'
import { range } from './items.js'
import { until } from './until.js'
import { repositoryPath } from './worker.js'

/** A topic of two partitions, and the command line on the pipeline that reads it. Every payment is one cent. */
export async function stagePayments({ db, cluster }, name = 'payments.js') {
  const file = repositoryPath(`test/e2e/incidents/${name}`)
  const onceward = await bundledCommand(file)
  const topic = await cluster.createTopic({ partitions: 2 })
  const env = { KAFKA_BROKERS: brokers, DATABASE_URL: db.url, TOPIC: topic }
  let sent = 0
  const start = (command, flags, more) =>
    onceward([...command.split(' '), file, ...flags], { ...env, ...more })
  const text = async (command, flags = [], more = {}) => {
    const child = start(command, flags, more)
    return { code: await child.exited, stdout: child.stdout, stderr: child.stderr }
  }
  return {
    topic,
    start,
    text,
    run: (flags = [], more = {}) => start('run', flags, more),
    /** The command's JSON, with its exit code. */
    async json(command, flags = [], more = {}) {
      const { code, stdout, stderr } = await text(command, [...flags, '--json'], more)
      expect(stdout, stderr).toMatch(/^\{.*\}\n$/)
      return { code, ...JSON.parse(stdout) }
    },
    /** Ids count up from 0. Payments take turns between the partitions, unless one is given. */
    pay(count, partition) {
      const ids = range(count, () => sent++)
      const record = (id) => ({
        partition: partition ?? id % 2,
        value: JSON.stringify({ id, account: `a${id % 3}` }),
      })
      return cluster.send(topic, ids.map(record))
    },
    get sent() {
      return sent
    },
    /** Waits until the tables hold as many payments, and checks that they are exactly these. */
    async expectLedger(ids, cents = ids.length) {
      const sum = 'SELECT sum(cents) FROM balances'
      await until(async () => (await db.number('SELECT count(*) FROM entries')) >= ids.length)
      await until(async () => (await db.number(sum)) >= cents)
      expect(await db.column('SELECT id FROM entries ORDER BY id')).toEqual(ids)
      expect(await db.number(sum)).toBe(cents)
    },
  }
}

export const hasLogged = (worker, start) => worker.logs.some(({ msg }) => msg.startsWith(start))
