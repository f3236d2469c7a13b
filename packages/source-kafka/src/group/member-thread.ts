// The entry of the thread that sends heartbeats while user code blocks the main one.
import { parentPort, workerData } from 'node:worker_threads'
import { Member } from './member.ts'
import type { Order } from './messages.ts'

const member = new Member(workerData, (news) => parentPort?.postMessage(news))
parentPort?.on('message', (order: Order) => member.obey(order))
