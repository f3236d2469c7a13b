import type { OperatorNode, SinkNode } from '../graph/operator.ts'
import type { Find } from '../ports/lookup.ts'
import type { SinkContext, SinkWriter } from '../ports/sink.ts'
import type { Endpoints } from '../processing/wiring.ts'
import type { Attempt } from './attempt.ts'
import type { Claim } from './claim.ts'
import { checkedFind } from './connectors/check-lookup.ts'
import { checkWriter } from './connectors/check-sink.ts'

/** Opens every sink and lookup for one attempt, and refuses those that lack a method. */
export async function openEndpoints(
  attempt: Attempt,
  { lease: { epoch, generation }, pipelineId }: Claim,
): Promise<Endpoints> {
  const { graph, session, logger, settings, signal } = attempt
  const context: SinkContext = {
    pipeline: settings.name,
    pipelineId,
    generation,
    epoch,
    logger,
    signal,
    now: () => attempt.steadyNow(),
    transaction: (work) => session.transaction(work),
  }
  const writers = new Map<SinkNode, SinkWriter<unknown>>()
  const finders = new Map<OperatorNode, Find<unknown, unknown>>()
  for (const node of graph.sinks) {
    const opener = settings.standIns.sink(node.sink)
    const writer = await opener.open(context)
    // A test kit's stand-in captures items in the transaction, whatever the delivery of the sink that it replaces.
    if (opener === node.sink) checkWriter(node.sink, writer, logger)
    writers.set(node, writer)
  }
  for (const node of graph.operators) {
    const { lookup } = node.operator
    if (lookup)
      finders.set(node, checkedFind(lookup.name, await settings.standIns.lookup(lookup).open(context)))
  }
  return { writers, finders }
}
