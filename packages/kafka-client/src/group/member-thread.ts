// The entry of the thread that sends heartbeats while user code blocks the main one.
import { parentPort, workerData } from 'node:worker_threads'
import { Member } from './member.ts'
import type { MemberCommand } from './messages.ts'

const member = new Member(workerData, (event) => parentPort?.postMessage(event))
parentPort?.on('message', (command: MemberCommand) => member.handle(command))
