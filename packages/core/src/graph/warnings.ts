import { flowInto } from './flow.ts'
import type { Graph } from './graph.ts'

/** Finds constructions that are allowed, since they may be intended, but that are more likely mistakes. */
export function warningsOf({ operators }: Graph): { readonly operator: string; readonly message: string }[] {
  return operators.flatMap((node) => {
    const { revisedBy } = flowInto(node)
    if (!node.operator.accumulates || revisedBy === undefined) return []
    const message =
      `'${node.label}' adds up the results of '${revisedBy}', but each of those replaces the one before it for its key. ` +
      'So a sum counts earlier input again, by an amount that depends on how the input is batched. ' +
      `Give '${node.label}' the items themselves, or see "Changing tables" in docs/operators.md.`
    return { operator: node.label, message }
  })
}
