// Copies one receiver into the table `seen`, and sends itself SIGNAL the second time that it reaches STEP.
import { once } from 'node:events'
import { get } from 'node:http'
import { json } from 'node:stream/consumers'
import { pipeline, text } from '@onceward/core'
import { sql, table } from '@onceward/sink-postgres'
import { iterable, kafkaReceiver, receiver, socket } from '@onceward/source-receiver'
import { postgresStore } from '@onceward/state-store'

const { DATABASE_URL, KAFKA_BROKERS, KIND, INPUT, STEP, SIGNAL = 'SIGKILL' } = process.env
const maxLogBytes = 2000

let times = 0
function reach(step) {
  if (step !== STEP || ++times !== 2) return
  console.log('reached')
  process.kill(process.pid, SIGNAL)
}

/** Tells the log's transactions by their SQL. */
function watched(transaction) {
  return async (work) => {
    let kind
    const result = await transaction(async (db) => {
      const query = db.query.bind(db)
      db.query = (text, values) => {
        if (text.includes('write_id = ')) kind = 'write'
        else if (text.includes('WITH trimmed')) kind = 'trim'
        else return query(text, values)
        reach(`before the ${kind}`)
        return query(text, values)
      }
      const outcome = await work(db)
      reach(`inside the ${kind}`)
      return outcome
    })
    reach(`after the ${kind}`)
    return result
  }
}

/** Not `fetch`, which is slow to start. */
const ask = async (path) => json((await once(get(`${INPUT}/${path}`), 'response'))[0])

const polling = (guarantee, round) =>
  receiver({
    name: KIND,
    guarantee,
    maxLogBytes,
    async receive(context) {
      for (let at = context.checkpoint ?? '0'; at !== undefined && !context.signal.aborted; ) {
        at = await round(at, context.write)
      }
    },
  })

const SOURCES = {
  checkpoints: () =>
    polling('exactly-once', async (checkpoint, write) => {
      const values = await ask(`from/${checkpoint}`)
      if (values.length === 0) return undefined
      const next = String(Number(checkpoint) + values.length)
      await write(values, { checkpoint: next })
      return next
    }),
  acknowledgements: () =>
    polling('at-least-once', async (_, write) => {
      const values = await ask('unacknowledged')
      if (values.length === 0) return undefined
      await write(values)
      return ask(`acknowledge/${values.at(-1)}`)
    }),
  iterable: () =>
    iterable(() => Array.from({ length: Number(INPUT) }, (_, index) => index), {
      replayable: true,
      maxLogBytes,
    }),
  socket: () => socket({ host: '127.0.0.1', port: Number(INPUT), maxLogBytes }),
  async kafka() {
    const { kafka } = await import('@onceward/source-kafka')
    const input = kafka({ brokers: KAFKA_BROKERS, topics: [INPUT], value: text(), mirrorGroup: false })
    return kafkaReceiver(input, { maxLogBytes })
  },
}

const source = await SOURCES[KIND]()
const app = pipeline('test', {
  store: postgresStore(DATABASE_URL),
  limits: { maxRecords: STEP && STEP !== 'drain' ? 15 : 1000 },
})
const rows = app
  .from({
    ...source,
    open: (context) => source.open({ ...context, transaction: watched(context.transaction) }),
  })
  .map((item) => ({ value: String(item.value ?? item) }))
rows.to(table('seen').insert())
rows.to(sql('watch', () => reach('before the commit')))
app.on('batch', () => reach('after the commit'))
await (await app.start({ drain: STEP === 'drain' })).done
