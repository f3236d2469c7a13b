import type { PipelineConnectors } from '../ports/store.ts'
import type { Graph } from './graph.ts'

export const connectorsOf = ({ sources, sinks }: Graph): PipelineConnectors => ({
  sources: sources.map(({ source }) => source),
  outputs: sinks.map(({ label, sink }) => ({ name: label, delivery: sink.delivery })),
})
