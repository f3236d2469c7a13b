import pMap from 'p-map'
import type { Operator } from '../graph/operator.ts'
import type { Answer } from '../pass/answers.ts'
import { locate, OncewardError } from '../shared/errors.ts'
import { checkFunction, checkInteger, checkOptions } from '../shared/option-checks.ts'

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
    asks: true,
    start({ pass, label, emit, signal, answers }) {
      const deferred = pass.defer<T>()
      const known = answers()
      const ask = async (item: T): Promise<Answer> => {
        try {
          return { value: await fn(item, signal) }
        } catch (error) {
          if (error instanceof OncewardError) throw locate(error, { operator: label })
          return { error }
        }
      }
      /** Names a call in a way that is the same in every pass: by its moment, and its rank within that moment. */
      const placeOf = (index: number): string => {
        const moment = deferred.moments[index] as number
        rank = moment === lastMoment ? rank + 1 : 0
        lastMoment = moment
        return `${moment}.${rank}`
      }
      let lastMoment = Number.NaN
      let rank = 0

      const flush = async (): Promise<void> => {
        if (deferred.items.length === 0) return
        const places = known && deferred.items.map((_item, index) => placeOf(index))
        const found = deferred.items.map(
          (item, index) => places && known.recall(places[index] as string, item),
        )
        const open = [...found.keys()].filter((index) => !found[index])
        const call = async (index: number): Promise<void> => {
          const item = deferred.items[index] as T
          const remember = places && known.expect(places[index] as string, item)
          const answer = await ask(item)
          remember?.(answer)
          found[index] = answer
        }
        if (open.length > 0) await pMap(open, call, { concurrency, signal })
        // Results are emitted in the order of the input, and a rejection is thrown as its own record's failure.
        await pass.release(label, deferred, (_item, index) => {
          const answer = found[index] as Answer
          if ('error' in answer) throw answer.error
          emit(answer.value as U)
        })
      }
      return { push: deferred.push, flush }
    },
  }
}
