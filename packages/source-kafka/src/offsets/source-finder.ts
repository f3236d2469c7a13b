import { OncewardError, type Source } from '@onceward/core'
import type { Partition } from '@onceward/core/connector'
import { SETTINGS, type SourceSettings } from '../options/options.ts'
import { subscribesTo } from '../options/subscription.ts'

/**
 * Gives the name of the source that reads a partition, if any does. A consumer group's offsets do not record
 * it.
 */
export type SourceFinder = (partition: Partition) => string | undefined

interface Names {
  readonly pipeline: string
  readonly group: string
}

/** Refuses sources whose offsets a consumer group cannot keep. */
export function sourceFinder(sources: readonly Source<unknown>[], names: Names): SourceFinder {
  const readers = sources.map((source) => checkedSettings(source, names))
  return (partition) => {
    const [first, second] = readers.filter(({ subscription }) => subscribesTo(subscription, partition))
    if (!second) return first?.name
    throw unsupportedByGroupStore(
      `two sources read ${partition.topic}, and a group has one offset for a partition`,
      'Use one stream twice.',
    )
  }
}

function checkedSettings(source: Source<unknown>, { pipeline, group }: Names): SourceSettings {
  const settings: SourceSettings | undefined = Reflect.get(source, SETTINGS)
  if (!settings)
    throw unsupportedByGroupStore(`the source '${source.name}' is not kafka()`, 'Use postgresStore().')
  if (settings.onDataLoss === 'skip') {
    throw unsupportedByGroupStore(
      "onDataLoss: 'skip' needs a place to record gaps",
      "To pass over lost records, move the group's offsets with kafka-consumer-groups.",
    )
  }
  if ((settings.mirrorGroup ?? `onceward.${pipeline}`) === group) {
    throw unsupportedByGroupStore(
      `the source '${source.name}' mirrors its offsets to the same group`,
      'Set mirrorGroup: false.',
    )
  }
  return settings
}

export function unsupportedByGroupStore(reason: string, remedy: string): OncewardError {
  return new OncewardError('INVALID_PIPELINE', `The store is a Kafka group, but ${reason}`, { remedy })
}
