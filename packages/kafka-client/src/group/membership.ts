import { Worker } from 'node:worker_threads'
import { OncewardError } from '@onceward/core'
import { type GroupOptions, locate, type Membership } from '@onceward/core/internal'
import type { Connection } from '../connection.ts'
import { Member } from './member.ts'
import type { MemberCommand, MemberEvent, MemberSetup } from './messages.ts'

type Assignment = Awaited<ReturnType<Membership['assignment']>>

interface AssignmentRequest {
  resolve(assignment: Assignment): void
  reject(error: OncewardError): void
}

/**
 * The engine's handle on its place in a group. It starts a `Member`, in a thread of its own if the options can
 * be passed to one, and turns that member's events into promises and an abort signal.
 */
export class KafkaMembership implements Membership {
  readonly #requests = new Map<number, AssignmentRequest>()
  readonly #left: Promise<void>
  #send: (command: MemberCommand) => void = () => {}
  #onLeft = (): void => {}
  #lastRequestId = 0
  #slots: readonly number[] | undefined
  #changed = new AbortController()
  #crash: OncewardError | undefined

  constructor(connection: Connection, { logger, ...options }: GroupOptions) {
    this.#left = new Promise((resolve) => {
      this.#onLeft = resolve
    })
    const setup = { connection, ...options }
    if (canCrossThreads(connection)) {
      this.#startThread(setup)
      return
    }
    logger.warn(
      { group: options.group },
      'The Kafka options hold a function or an object of a class, so heartbeats share the main thread. Code that blocks it for a session timeout will cause a rebalance.',
    )
    const member = new Member(setup, (event) => this.#onEvent(event))
    this.#send = (command) => member.handle(command)
  }

  assignment(): Promise<Assignment> {
    return new Promise((resolve, reject) => {
      if (this.#crash) throw this.#crash
      this.#requests.set(++this.#lastRequestId, { resolve, reject })
      this.#send({ type: 'confirm', requestId: this.#lastRequestId })
    })
  }

  resize(slots: number): void {
    this.#send({ type: 'resize', slots })
  }

  leave(): Promise<void> {
    this.#send({ type: 'leave' })
    return this.#left
  }

  #startThread(setup: MemberSetup): void {
    const entry = new URL('./member-thread.js', import.meta.url)
    const thread = new Worker(entry, { workerData: setup, execArgv: [] })
    thread.on('message', (event: MemberEvent) => this.#onEvent(event))
    thread.on('error', (error) => {
      this.#crash = locate(error)
      this.#assign(undefined)
      this.#rejectAll(this.#crash)
      this.#onLeft()
    })
    this.#send = (command) => thread.postMessage(command)
    void this.#left.then(() => thread.terminate())
  }

  #onEvent(event: MemberEvent): void {
    if (event.type === 'assigned') this.#assign(event.slots)
    else if (event.type === 'left') this.#onLeft()
    else if (event.type === 'failed')
      this.#rejectAll(new OncewardError(event.code, event.reason, { remedy: event.remedy }))
    else {
      for (const [id, { resolve }] of this.#requests) {
        if (id > event.requestId) continue
        this.#requests.delete(id)
        resolve({ slots: this.#slots ?? [], changed: this.#changed.signal })
      }
    }
  }

  #assign(slots: readonly number[] | undefined): void {
    if (slots?.join() === this.#slots?.join()) return
    this.#slots = slots
    this.#changed.abort()
    this.#changed = new AbortController()
  }

  #rejectAll(error: OncewardError): void {
    for (const { reject } of this.#requests.values()) reject(error)
    this.#requests.clear()
  }
}

/**
 * Whether a structured clone keeps the value. It throws on a function, and silently empties an object such as a
 * TLS context.
 */
function canCrossThreads(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return typeof value !== 'function'
  if (value instanceof Uint8Array) return true
  const isPlain = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype
  return isPlain && Object.values(value).every(canCrossThreads)
}
