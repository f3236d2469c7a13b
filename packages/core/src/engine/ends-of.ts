import type { Graph } from '../graph/graph.ts'
import type { PipelineEnds } from '../ports/store.ts'

export const endsOf = ({ sources, sinks }: Graph): PipelineEnds => ({
  sources: sources.map(({ source }) => source),
  outputs: sinks.map(({ label, sink }) => ({ name: label, delivery: sink.delivery })),
})
