import { setImmediate as nextTurn } from 'node:timers/promises'
import type { Store } from '@onceward/core'
import type { Clock, SourceReader } from '@onceward/core/connector'
import type { Lease } from '@onceward/core/internal'
import type { MemoryLog } from './memory-log.ts'

/**
 * Where a worker can be killed. `commit` is after the outputs are written and before the transaction commits.
 * `committed` is after it commits and before the worker learns of that.
 */
export type CrashPhase = 'read' | 'process' | 'commit' | 'committed'

export const CRASH_PHASES: readonly CrashPhase[] = ['read', 'process', 'commit', 'committed']

/** The engine's timeout in a test. Timers of this length are deadlines, which a test never reaches. */
export const NO_DEADLINE_MS = 2 ** 50

const never = <T>(): Promise<T> => new Promise(() => {})

/** One worker in a test. It wraps the clock, the input and the store, to see when the engine is idle and to kill it. */
export class TestWorker {
  dead = false
  /** The engine has nothing to do until there is input or time passes. */
  #waiting = false
  #wakeOnInput: (() => void) | undefined
  readonly #crashesAt: (phase: CrashPhase) => boolean

  constructor(crashesAt: (phase: CrashPhase) => boolean) {
    this.#crashesAt = crashesAt
  }

  /** Resolves when the engine waits or is dead. User code may take real time meanwhile. */
  async untilIdle(): Promise<void> {
    do await nextTurn()
    while (!this.#waiting && !this.dead)
  }

  noticeInput(): void {
    if (!this.#wakeOnInput) return
    this.#waiting = false
    this.#wakeOnInput()
    this.#wakeOnInput = undefined
  }

  clock(shared: Clock): Clock {
    return {
      now: () => shared.now(),
      elapsed: () => shared.elapsed(),
      yield: () => shared.yield(),
      after: (ms, callback) => {
        if (ms === NO_DEADLINE_MS) return () => {}
        this.#waiting = true
        return shared.after(ms, () => {
          this.#waiting = false
          this.#wakeOnInput = undefined
          if (!this.dead) callback()
        })
      },
    }
  }

  reader(logs: readonly MemoryLog[]): SourceReader {
    const readerOf = new Map(logs.map((log) => [log.topic, log.reader()]))
    const perTopic = async <In, Out>(
      items: readonly In[],
      topicOf: (item: In) => string,
      ask: (reader: SourceReader, item: In) => Promise<readonly Out[]>,
    ) =>
      (
        await Promise.all(items.map((item) => ask(readerOf.get(topicOf(item)) as SourceReader, item)))
      ).flat() as Out[]
    const ends: SourceReader['ends'] = (positions) =>
      perTopic(
        positions,
        ({ topic }) => topic,
        (reader, position) => reader.ends([position]),
      )
    return {
      partitions: () =>
        perTopic(
          logs,
          ({ topic }) => topic,
          (reader) => reader.partitions([]),
        ),
      startPositions: async (partitions) =>
        partitions.map((each) => ({ ...each, offset: 0n, fingerprint: null })),
      ends,
      read: async (requests, maxBytes) => {
        if (this.#dies('read')) return never()
        const slices = await perTopic(
          requests,
          ({ position }) => position.topic,
          (reader, request) => reader.read([request], maxBytes),
        )
        // After a crash here the operators still run, but nothing of theirs reaches the store.
        const cursorOf = (slice: (typeof slices)[number]) => () => {
          this.#dies('process')
          return slice.cursor()
        }
        return slices.map((slice) => ({ ...slice, cursor: cursorOf(slice) }))
      },
      waitForInput: () =>
        new Promise((resolve) => {
          this.#waiting = true
          const others = this.#wakeOnInput
          this.#wakeOnInput = () => {
            others?.()
            if (!this.dead) resolve()
          }
        }),
      close: async () => {},
    }
  }

  store(shared: Store): Store {
    const crashable = (lease: Lease): Lease => ({
      ...lease,
      commit: async (commit) => {
        const writeOutputs: typeof commit.writeOutputs = async (transaction) => {
          await commit.writeOutputs(transaction)
          if (this.#dies('commit')) await never()
        }
        await lease.commit({ ...commit, writeOutputs }).finally(() => this.#dies('committed') && never())
      },
    })
    return {
      capabilities: shared.capabilities,
      open(context) {
        const session = shared.open(context)
        return { ...session, claim: (request) => session.claim(request).then(crashable) }
      },
    }
  }

  #dies(phase: CrashPhase): boolean {
    this.dead ||= this.#crashesAt(phase)
    return this.dead
  }
}
