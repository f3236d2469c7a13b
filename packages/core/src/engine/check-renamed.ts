import { OncewardError } from '../errors.ts'
import type { Graph } from '../graph/graph.ts'
import { partitionKey, type SourcePartition } from '../offsets.ts'

const withoutSource = ({ topic, partition }: SourcePartition): string => partitionKey({ topic, partition })

/** Offsets are found by their source's name, so under a new one its input would be counted twice, or skipped. */
export function checkNotRenamed(
  graph: Graph,
  stored: readonly SourcePartition[],
  fresh: readonly SourcePartition[],
): void {
  const names = new Set(graph.sources.map(({ source }) => source.name))
  const formerNames = new Map(
    stored.filter(({ source }) => !names.has(source)).map((each) => [withoutSource(each), each.source]),
  )
  const found = fresh.find((each) => formerNames.has(withoutSource(each)))
  if (!found) return
  const { source, topic, partition } = found
  const former = formerNames.get(withoutSource(found))
  throw new OncewardError(
    'INCOMPATIBLE_STATE',
    `The store holds offsets of the source '${former}', but their input is now read by '${source}'`,
    {
      topic,
      partition,
      remedy: `Nothing was written. Name the source '${former}' again, say where it starts with \`onceward offsets set\`, or rebuild with \`onceward reset\`.`,
    },
  )
}
