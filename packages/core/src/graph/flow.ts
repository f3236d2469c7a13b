import type { OperatorNode, Outlet, SinkNode } from './nodes.ts'
import type { AnyOperator } from './operator.ts'

/**
 * What the steps upstream do to a stream's items. The engine needs to know this so that results do not depend on how
 * the input is divided into batches.
 */
export interface Flow {
  /** An item may be held back while later records go on. */
  readonly waits: boolean
  /** Items may come only at the end of the batch. */
  readonly batched: boolean
  /** A record's items may depend on the records before it. */
  readonly dependsOnOthers: boolean
  /** Items may be results that combine several records of a batch, and that could be given per record instead. */
  readonly folded: boolean
  /** Items may be running results, such as an aggregate's, of which a batch emits only the last for each key. */
  readonly running: boolean
  /** The label of an operator upstream whose later results replace its earlier ones, if there is one. */
  readonly revisedBy: string | undefined
}

const OF_RECORDS: Flow = {
  waits: false,
  batched: false,
  dependsOnOthers: false,
  folded: false,
  running: false,
  revisedBy: undefined,
}

const known = new WeakMap<OperatorNode, Flow>()

const keepsState = ({ tables, eventTime }: AnyOperator): boolean =>
  tables !== undefined && eventTime !== 'assigns'

export const isRunning = ({ folds, revises }: AnyOperator): boolean => folds === true && revises === true

/** The combined flow of all of a node's inputs. */
export function flowInto({ inputs }: OperatorNode | SinkNode): Flow {
  const flows = inputs.map(flowOf)
  return {
    waits: flows.some(({ waits }) => waits),
    batched: flows.some(({ batched }) => batched),
    dependsOnOthers: flows.some(({ dependsOnOthers }) => dependsOnOthers),
    folded: flows.some(({ folded }) => folded),
    running: flows.some(({ running }) => running),
    revisedBy: flows.find(({ revisedBy }) => revisedBy)?.revisedBy,
  }
}

export function flowOf({ node, side }: Pick<Outlet, 'node' | 'side'>): Flow {
  if (node.role === 'source') return OF_RECORDS
  if (side) return { ...flowInto(node), waits: true, dependsOnOthers: true }
  const flow = known.get(node) ?? flowOutOf(node)
  known.set(node, flow)
  return flow
}

function flowOutOf(node: OperatorNode): Flow {
  const { operator, label, inputs } = node
  const input = flowInto(node)
  const batched = operator.batched ?? operator.emits === 'results'
  // An operator with state may well tell a revised result from a new one, so `revisedBy` ends there.
  const seesRevisions = keepsState(operator) && !operator.emitsOnlyFirstInput
  const passedOn = seesRevisions
    ? undefined
    : (operator.emitsOnlyFirstInput ? flowOf(inputs[0] as Outlet) : input).revisedBy
  return {
    waits: input.waits || batched || keepsState(operator) || operator.asks === true,
    batched: input.batched || batched,
    dependsOnOthers: input.dependsOnOthers || batched || keepsState(operator),
    folded: input.folded || operator.folds === true,
    running: isRunning(operator) || (input.running && !batched),
    revisedBy: operator.revises ? label : passedOn,
  }
}

const upstreams = new WeakMap<OperatorNode, ReadonlySet<string>>()

/** The labels of the operators that lead to this one. */
export function upstreamOf(consumer: OperatorNode): ReadonlySet<string> {
  const labels =
    upstreams.get(consumer) ??
    new Set(
      consumer.inputs.flatMap(({ node }) =>
        node.role === 'source' ? [] : [node.label, ...upstreamOf(node)],
      ),
    )
  upstreams.set(consumer, labels)
  return labels
}
