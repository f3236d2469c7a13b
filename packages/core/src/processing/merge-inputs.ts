import type { Step } from '../graph/step.ts'
import type { Pass } from '../pass/pass.ts'

/**
 * Gives a step the items of its inputs in the order of their moments, however long each waited on its way.
 * Within one moment, the inputs come in the order of `ranks`.
 */
export function mergingInputs(
  pass: Pass,
  label: string,
  step: Step<unknown, unknown>,
  ranks: readonly number[],
): { readonly step: Step<unknown, unknown>; readonly inlets: readonly Step<unknown>['push'][] } {
  const deferred = pass.defer<readonly [input: number, item: unknown]>()
  const { push, pushOther = push } = step
  const rankAt = (index: number): number => ranks[deferred.items[index]?.[0] as number] as number
  const byMoment = (a: number, b: number): number =>
    (deferred.moments[a] as number) - (deferred.moments[b] as number) || rankAt(a) - rankAt(b)
  return {
    inlets: ranks.map((_rank, input) => (item) => deferred.push([input, item])),
    step: {
      ...step,
      async flush() {
        const order = [...deferred.items.keys()].sort(byMoment)
        await pass.release(label, deferred, ([input, item]) => (input === 0 ? push : pushOther)(item), {
          order,
        })
        await step.flush?.()
      },
    },
  }
}
