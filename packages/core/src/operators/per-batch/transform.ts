import type { Operator } from '../../graph/operator.ts'
import type { StepContext } from '../../graph/step.ts'
import type { BatchInfo } from '../../ports/sink.ts'
import { OncewardError } from '../../shared/errors.ts'
import type { OffsetRange } from '../../shared/offsets.ts'
import { checkFunction } from '../../shared/option-checks.ts'
import { pushTo } from '../../shared/push-to.ts'

export type Items<T> = Iterable<T> | Promise<Iterable<T>>

/** Runs a function of many items and emits what it gives. No single record is to blame if it throws. */
async function emitAll<U>({ pass, label, emit }: StepContext<U>, produce: () => Items<U>): Promise<void> {
  let results: U[]
  try {
    results = [...(await produce())]
  } catch (error) {
    if (error instanceof OncewardError) throw error
    return pass.derive(label, [error], (thrown) => {
      throw thrown
    })
  }
  await pass.derive(label, results, emit)
}

export function transform<T, U>(fn: (items: T[], batch: BatchInfo) => Items<U>): Operator<T, U> {
  checkFunction('The argument of transform()', fn)
  return {
    kind: 'transform',
    spread: { by: 'all', perBatch: true },
    emits: 'results',
    runsWhenEmpty: true,
    start(context) {
      const { items, push } = context.pass.defer<T>()
      return {
        push,
        async finish() {
          const { exists, time } = context.inputBatch()
          if (context.pass.spoiled || !(exists || items.length > 0)) return
          await emitAll(context, () => fn(items, { ...context.batch.info, time }))
        },
      }
    },
  }
}

export function mapPartitions<T, U>(
  fn: (items: T[], range: OffsetRange | undefined) => Items<U>,
): Operator<T, U> {
  checkFunction('The argument of mapPartitions()', fn)
  return {
    kind: 'mapPartitions',
    emits: 'results',
    start(context) {
      const { items, origins, push } = context.pass.defer<T>()
      return {
        push,
        async finish() {
          if (context.pass.spoiled) return
          const groups = new Map<OffsetRange | undefined, T[]>()
          for (const [index, item] of items.entries()) {
            const origin = origins[index] as number
            const range = origin < 0 ? undefined : context.records.partOf(origin).range
            pushTo(groups, range, item)
          }
          for (const [range, group] of groups) await emitAll(context, () => fn(group, range))
        },
      }
    },
  }
}
