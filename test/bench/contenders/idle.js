import { setTimeout as sleep } from 'node:timers/promises'
import { pipeline } from '@onceward/core'
import { kafka } from '@onceward/source-kafka'
import { postgresStore } from '@onceward/state-store'

const { KAFKA_BROKERS, DATABASE_URL, TOPIC, IDLE_MS } = process.env

const idle = pipeline('idle', { store: postgresStore(DATABASE_URL) })
idle.from(kafka({ brokers: KAFKA_BROKERS, topics: [TOPIC] })).print()
const run = await idle.start()

const before = process.cpuUsage()
await sleep(Number(IDLE_MS))
const { user, system } = process.cpuUsage(before)
const percentOfCore = (100 * (user + system)) / 1000 / Number(IDLE_MS)
console.log(String(percentOfCore))
await run.stop()
