import { OncewardError } from '../../shared/errors.ts'
import { partitionKey, type SourcePartition } from '../../shared/offsets.ts'

const withoutSource = ({ topic, partition }: SourcePartition): string => partitionKey({ topic, partition })

function without(all: readonly SourcePartition[], others: readonly SourcePartition[]): SourcePartition[] {
  const keys = new Set(others.map(partitionKey))
  return all.filter((each) => !keys.has(partitionKey(each)))
}

/** Offsets are found by their source's name, so under a new one its input would be counted twice, or skipped. */
export function checkNotRenamed(
  stored: readonly SourcePartition[],
  current: readonly SourcePartition[],
): void {
  const formerNames = new Map(without(stored, current).map((each) => [withoutSource(each), each.source]))
  const found = without(current, stored).find((each) => formerNames.has(withoutSource(each)))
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
