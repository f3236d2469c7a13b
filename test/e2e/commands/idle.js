import { createHook } from 'node:async_hooks'
import { setTimeout as sleep } from 'node:timers/promises'
import { pipeline } from '@onceward/core'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC, SECONDS } = process.env

const idle = pipeline('idle', { store: postgresStore(DATABASE_URL) })
idle.from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC] })).print()
const run = await idle.start()

let timers = 0
createHook({ init: (_id, type) => type === 'Timeout' && timers++ }).enable()
const started = performance.now()
await sleep(1000 * Number(SECONDS))
console.log(JSON.stringify({ timers, runMs: performance.now() - started }))
await run.stop()
