import pMap from 'p-map'
import { locate, OncewardError } from '../errors.ts'
import type { Operator } from '../graph/operator.ts'
import { checkFunction, checkInteger, checkOptions } from '../options/checks.ts'

/** The options of `mapAsync()`. */
export interface MapAsyncOptions {
  /** The most calls in flight at once. Default 16. */
  readonly concurrency?: number
}

export function mapAsync<T, U>(
  fn: (item: T, signal: AbortSignal) => PromiseLike<U>,
  options: MapAsyncOptions,
): Operator<T, U> {
  checkFunction('The argument of mapAsync()', fn)
  checkOptions('mapAsync()', options, ['concurrency'])
  const concurrency = checkInteger('concurrency', options.concurrency ?? 16)
  return {
    kind: 'mapAsync',
    start({ pass, label, emit, signal }) {
      const held = pass.hold<T>()
      // Each outcome is replayed in input order, so a rejection counts against its own record.
      const call = async (item: T): Promise<() => void> => {
        try {
          const result = await fn(item, signal)
          return () => emit(result)
        } catch (error) {
          if (error instanceof OncewardError) throw locate(error, { operator: label })
          return () => {
            throw error
          }
        }
      }
      return {
        push: held.push,
        async finish() {
          // A pass that will be thrown away makes no calls.
          if (pass.spoiled) return
          const outcomes = await pMap(held.items, call, { concurrency, signal })
          await pass.resume(label, held, (_item, index) => outcomes[index]?.())
        },
      }
    },
  }
}
