// Wraps a sink and a store, so that a rule can act before and after each step of a batch.
import type { Sink, Store } from '@onceward/core'
import type { SinkBuffer, SinkWriter } from '@onceward/core/connector'
import type { Commit, Lease } from '@onceward/core/internal'

/** Gets names such as `'before stage'`. It may throw, or wait. */
export type AtStep = (step: string) => void | Promise<void>

/** Like `{ ...target, ...members }`, but it also works for an instance of a class. */
function override<T extends object>(target: T, members: Partial<T>): T {
  return new Proxy({} as T, {
    get(_, name) {
      if (Object.hasOwn(members, name)) return members[name as keyof T]
      const member: unknown = Reflect.get(target, name)
      return typeof member === 'function' ? member.bind(target) : member
    },
  })
}

async function around<T>(at: AtStep, name: string, work: () => T | Promise<T>): Promise<T> {
  await at(`before ${name}`)
  const result = await work()
  await at(`after ${name}`)
  return result
}

function watch<T extends object>(at: AtStep, target: T, names: readonly (keyof T & string)[]): T {
  const watched = names.flatMap((name) => {
    const method = target[name]
    if (typeof method !== 'function') return []
    return [[name, (...args: unknown[]) => around(at, name, () => method.apply(target, args))]]
  })
  return override(target, Object.fromEntries(watched))
}

/** `onBuffer` runs after each of the engine's calls to `buffer()`. */
export function watchSink<T>(at: AtStep, sink: Sink<T>, onBuffer?: (writer: SinkWriter<T>) => void): Sink<T> {
  return override(sink, {
    async open(context) {
      const writer = await around(at, 'open', () => sink.open(context))
      return {
        relay: writer.relay && watch(at, writer.relay, ['recover', 'deliver', 'sweep']),
        buffer(): SinkBuffer<T> {
          const buffer = writer.buffer()
          onBuffer?.(writer)
          return watch(at, buffer, ['write', 'stage', 'send', 'committed'])
        },
      }
    },
  })
}

export function watchStore(at: AtStep, store: Store): Store {
  const watchLease = (lease: Lease): Lease =>
    override(lease, {
      commit: (commit) => {
        const writeOutputs: Commit['writeOutputs'] = async (transaction) => {
          await commit.writeOutputs(transaction)
          await at('within the commit')
        }
        return around(at, 'the commit', () => lease.commit({ ...commit, writeOutputs }))
      },
    })
  return override(store, {
    open(context) {
      const session = store.open(context)
      return override(session, { claim: (request) => session.claim(request).then(watchLease) })
    },
  })
}
