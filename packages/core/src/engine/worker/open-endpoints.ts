import type { Graph } from '../../graph/graph.ts'
import type { OperatorNode, SinkNode } from '../../graph/nodes.ts'
import type { Find } from '../../ports/lookup.ts'
import type { SinkContext, SinkWriter } from '../../ports/sink.ts'
import type { Endpoints } from '../../processing/wiring.ts'
import { checkedFind } from '../connectors/check-lookup.ts'
import { checkWriter } from '../connectors/check-sink.ts'
import type { Settings } from '../settings.ts'

/** Opens every sink and lookup for one attempt, and refuses those that lack a method. */
export async function openEndpoints(
  graph: Graph,
  standIns: Settings['standIns'],
  context: SinkContext,
): Promise<Endpoints> {
  const writers = new Map<SinkNode, SinkWriter<unknown>>()
  const finders = new Map<OperatorNode, Find<unknown, unknown>>()
  for (const node of graph.sinks) {
    const opener = standIns.sink(node.sink)
    const writer = await opener.open(context)
    // A test kit's stand-in captures items in the transaction, whatever the delivery of the sink that it replaces.
    if (opener === node.sink) checkWriter(node.sink, writer, context.logger)
    writers.set(node, writer)
  }
  for (const node of graph.operators) {
    const { lookup } = node.operator
    if (lookup) finders.set(node, checkedFind(lookup.name, await standIns.lookup(lookup).open(context)))
  }
  return { writers, finders }
}
