// The entry point of the heartbeat thread, which keeps a worker in its group even while user code blocks the
// main thread.
import { parentPort, workerData } from 'node:worker_threads'
import { Member } from './member.ts'
import type { MemberCommand } from './messages.ts'

const member = new Member(workerData, (event) => parentPort?.postMessage(event))
parentPort?.on('message', (command: MemberCommand) => member.handle(command))
