// A worker that kills itself at the step that DIE_AT names. With GROUP, it uses no database.
import { randomUUID } from 'node:crypto'
import { pipeline, text } from '@onceward/core'
import { files } from '@onceward/sink-files'
import { topic } from '@onceward/sink-kafka'
import { table } from '@onceward/sink-postgres'
import { kafka, kafkaOffsets } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'
import { API, tappedSockets } from '../../support/kafka-tap.js'

const { KAFKA_BROKERS: brokers, DATABASE_URL, INPUT, OUTPUT, OUTPUT_DIR, GROUP, DIE_AT } = process.env

const die = () => process.kill(process.pid, 'SIGKILL')
const reached = (step) => step === DIE_AT && die()
let hasStaged = false

const dyingSockets = (side) =>
  tappedSockets((apiKey, send, socket) => {
    const name = Object.keys(API).find((each) => API[each] === apiKey)
    const step = side === 'store' && !hasStaged ? `claim ${name}` : `${side} ${name}`
    reached(`before ${step}`)
    if (DIE_AT === `after ${step}`) socket.prependOnceListener('data', die)
    send()
  })

const thenReach = (step, work) => async (given) => {
  const result = await work(given)
  hasStaged = true
  reached(step)
  return result
}

const sink = topic(OUTPUT, { brokers, socketFactory: dyingSockets('relay') })
const dyingSink = {
  ...sink,
  async open(context) {
    const { buffer, relay } = await sink.open(context)
    return {
      relay: {
        recover: () => relay.recover(),
        deliver: thenReach('after deliver', (entries) => relay.deliver(entries)),
      },
      buffer() {
        const inner = buffer()
        return { ...inner, stage: thenReach('after stage', inner.stage) }
      },
    }
  },
}

const store = GROUP
  ? kafkaOffsets({ brokers, group: GROUP, socketFactory: dyingSockets('store') })
  : postgresStore(DATABASE_URL, { setup: (trx) => trx.raw('CREATE TABLE IF NOT EXISTS sent (value text)') })
const app = pipeline('topic-to-topic', { store, limits: { maxRecords: 40 } })
// The random part shows whether the topic got what was committed, or what another try made of the record.
const messages = app
  .from(kafka({ brokers, topics: [INPUT], value: text(), mirrorGroup: false }))
  .map(({ value }) => ({ key: `key ${value % 7}`, value: `${value} ${randomUUID()}` }))
messages.to(dyingSink)
if (GROUP) messages.to(files(OUTPUT_DIR).text({ line: ({ value }) => value }))
else messages.map(({ value }) => ({ value })).to(table('sent').insert())

await (await app.start({ drain: true })).done
