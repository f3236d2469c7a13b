import { OncewardError } from '../../shared/errors.ts'
import { partitionKey } from '../../shared/offsets.ts'
import { checkOptions, invalidOption } from '../../shared/option-checks.ts'
import { refused } from '../common/change.ts'
import type { ComparedPartition, SourceExtents } from '../common/source-extents.ts'

/** Where reading is to go on: at either end, at a time, at an offset, or where a consumer group stands. */
export type OffsetTarget = 'earliest' | 'latest' | Date | bigint | { readonly group: string }

/** A partition, and the offset that a target means in it. */
export interface TargetedPartition extends ComparedPartition {
  readonly to: bigint
  /** The consumer group's offset, if the source has deleted the records at that offset. */
  readonly lostFrom?: bigint
}

export interface ResolvedTarget {
  readonly targeted: readonly TargetedPartition[]
  readonly warnings: readonly string[]
}

export function checkTarget(to: unknown): asserts to is OffsetTarget {
  const isValid =
    to === 'earliest' ||
    to === 'latest' ||
    (typeof to === 'bigint' && to >= 0n) ||
    (to instanceof Date && to.getTime() >= 0)
  if (isValid) return
  const isObject = typeof to === 'object' && to !== null && !Array.isArray(to)
  if (isObject) checkOptions('to', to as { group: string }, ['group'])
  const { group } = (to ?? {}) as { group?: unknown }
  if (typeof group !== 'string' || group === '') {
    throw invalidOption('to', "'earliest', 'latest', a Date from 1970 on, a bigint or { group }", to)
  }
}

/** Finds the target in the chosen partitions of each source. A consumer group may leave some out. */
export async function resolveTarget(
  target: OffsetTarget,
  sources: readonly SourceExtents[],
  choose: (source: SourceExtents) => readonly ComparedPartition[],
): Promise<ResolvedTarget> {
  const chosen = sources
    .map((source) => [source, choose(source)] as const)
    .filter(([, each]) => each.length > 0)
  const bySource = await Promise.all(
    chosen.map(([source, compared]) => resolveInSource(source, compared, target)),
  )
  const targeted = bySource.flatMap((resolved) => resolved.targeted)
  if (targeted.length === 0 && chosen.length > 0) {
    throw refused('The consumer group has no offset in any of these partitions', 'Check its name.')
  }
  return { targeted, warnings: [...new Set(bySource.flatMap((resolved) => resolved.warnings))] }
}

async function resolveInSource(
  source: SourceExtents,
  compared: readonly ComparedPartition[],
  target: OffsetTarget,
): Promise<ResolvedTarget> {
  if (typeof target === 'object' && 'group' in target) return followGroup(source, compared, target.group)
  const extents = compared.map(({ extent }) => extent)
  const offsets =
    target instanceof Date
      ? await source.seeker.offsetsAt(extents, target)
      : extents.map(({ earliest, end }) =>
          target === 'earliest' ? earliest : target === 'latest' ? end : target,
        )
  return { targeted: compared.map((each, index) => within(each, offsets[index] as bigint)), warnings: [] }
}

async function followGroup(
  { seeker }: SourceExtents,
  compared: readonly ComparedPartition[],
  name: string,
): Promise<ResolvedTarget> {
  const { offsets, hasMembers } = await seeker.group(name)
  const committed = new Map(offsets.map((each) => [partitionKey(each), each.offset]))
  const warnings = hasMembers
    ? [`The group ${name} still has members. Stop them first: both would process what they read from now on.`]
    : []
  const targeted = compared.flatMap((candidate): TargetedPartition[] => {
    const { topic, partition, extent } = candidate
    const offset = committed.get(partitionKey({ topic, partition }))
    if (offset === undefined) {
      warnings.push(`The group ${name} has no offset in partition ${partition} of ${topic}.`)
      return []
    }
    return [
      offset < extent.earliest
        ? { ...candidate, to: extent.earliest, lostFrom: offset }
        : within(candidate, offset),
    ]
  })
  return { targeted, warnings }
}

function within(candidate: ComparedPartition, offset: bigint): TargetedPartition {
  const { topic, partition, extent } = candidate
  if (offset >= extent.earliest && offset <= extent.end) return { ...candidate, to: offset }
  throw new OncewardError('CHANGE_REFUSED', `The partition runs from ${extent.earliest} to ${extent.end}`, {
    topic,
    partition,
    offset,
    remedy: 'Nothing was changed. Choose an offset in that range.',
  })
}
