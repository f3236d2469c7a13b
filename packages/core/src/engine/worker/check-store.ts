import type { Graph } from '../../graph/graph.ts'
import type { Settings } from '../settings.ts'

/** Refuses what a store that keeps only offsets cannot do. */
export function checkStoreFits(graph: Graph, { store, onBadRecord }: Settings): void {
  if (store.capabilities.transactions) return
  const stateful = graph.operators.find(({ operator }) => operator.tables)
  const table = graph.sinks.find(({ sink }) => sink.delivery === 'transactional')
  const need =
    (stateful && `the ${stateful.operator.kind} '${stateful.label}' keeps state`) ||
    (table && `the output '${table.label}' writes in the store's transaction`) ||
    (onBadRecord === 'dead-letter' && 'dead letters need a place to be kept')
  if (need) throw graph.invalid(`The store keeps only offsets, but ${need}`, 'Use postgresStore().')
}
