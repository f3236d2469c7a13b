import { Worker } from 'node:worker_threads'
import { OncewardError } from '@onceward/core'
import { type GroupOptions, locate, type Membership } from '@onceward/core/internal'
import type { Connection } from '../connection.ts'
import { Member } from './member.ts'
import type { MemberSetup, News, Order } from './messages.ts'

type Assignment = Awaited<ReturnType<Membership['assignment']>>

interface Question {
  resolve(assignment: Assignment): void
  reject(error: OncewardError): void
}

/** The main thread's side of a place in a group. */
export class KafkaMembership implements Membership {
  readonly #questions = new Map<number, Question>()
  readonly #left: Promise<void>
  #order: (order: Order) => void = () => {}
  #onLeft = (): void => {}
  #asked = 0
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
    const member = new Member(setup, (news) => this.#hear(news))
    this.#order = (order) => member.obey(order)
  }

  assignment(): Promise<Assignment> {
    return new Promise((resolve, reject) => {
      if (this.#crash) throw this.#crash
      this.#questions.set(++this.#asked, { resolve, reject })
      this.#order({ type: 'confirm', question: this.#asked })
    })
  }

  resize(slots: number): void {
    this.#order({ type: 'resize', slots })
  }

  leave(): Promise<void> {
    this.#order({ type: 'leave' })
    return this.#left
  }

  #startThread(setup: MemberSetup): void {
    const entry = new URL('./member-thread.js', import.meta.url)
    const thread = new Worker(entry, { workerData: setup, execArgv: [] })
    thread.on('message', (news: News) => this.#hear(news))
    thread.on('error', (error) => {
      this.#crash = locate(error)
      this.#assign(undefined)
      this.#rejectAll(this.#crash)
      this.#onLeft()
    })
    this.#order = (order) => thread.postMessage(order)
    void this.#left.then(() => thread.terminate())
  }

  #hear(news: News): void {
    if (news.type === 'assigned') this.#assign(news.slots)
    else if (news.type === 'left') this.#onLeft()
    else if (news.type === 'failed')
      this.#rejectAll(new OncewardError(news.code, news.reason, { remedy: news.remedy }))
    else {
      for (const [number, { resolve }] of this.#questions) {
        if (number > news.question) continue
        this.#questions.delete(number)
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
    for (const { reject } of this.#questions.values()) reject(error)
    this.#questions.clear()
  }
}

/** A clone would refuse a function, and silently empty an object such as a TLS context. */
function canCrossThreads(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return typeof value !== 'function'
  if (value instanceof Uint8Array) return true
  const isPlain = Array.isArray(value) || Object.getPrototypeOf(value) === Object.prototype
  return isPlain && Object.values(value).every(canCrossThreads)
}
