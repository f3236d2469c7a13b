import type { DeadLetterFilter, DeadLetterReader, LetterTally } from '../../ports/dead-letters.ts'
import { counted } from '../../shared/counted.ts'
import { checkChoice, checkOptions, invalidOption } from '../../shared/option-checks.ts'

const MAX_ID = 2n ** 63n - 1n

export function checkId(option: string, id: unknown): bigint {
  if (typeof id === 'bigint' && id >= 0n && id <= MAX_ID) return id
  throw invalidOption(option, 'the id of a dead letter, as a bigint', id)
}

export function checkFilter<Options extends DeadLetterFilter>(
  owner: string,
  options: Options,
  others: readonly (keyof Options & string)[] = [],
): DeadLetterFilter {
  checkOptions(owner, options, ['ids', 'stage', 'operator', 'topic', ...others])
  const { ids, stage, operator, topic } = options
  if (ids !== undefined && !Array.isArray(ids)) throw invalidOption('ids', 'a list', ids)
  for (const id of ids ?? []) checkId('Each of ids', id)
  if (stage !== undefined) checkChoice('stage', stage, ['decode', 'process', 'output'])
  for (const [option, text] of Object.entries({ operator, topic })) {
    if (text !== undefined && (typeof text !== 'string' || text.includes('\0')))
      throw invalidOption(option, 'a name', text)
  }
  return { ids, stage, operator, topic }
}

export const sumOf = (tallies: readonly LetterTally[], field: 'count' | 'pinned' = 'count'): number =>
  tallies.reduce((sum, tally) => sum + tally[field], 0)

export const lastIdOf = (tallies: readonly LetterTally[]): bigint =>
  tallies.map(({ lastId }) => lastId).sort((a, b) => Number(b - a))[0] ?? 0n

/** A sentence for each topic, such as `Delete 3 dead letters of payments.` */
export function perTopic(verb: string, tallies: readonly LetterTally[]): string[] {
  return [...new Set(tallies.map(({ topic }) => topic))].map((topic) => {
    const count = sumOf(tallies.filter((tally) => tally.topic === topic))
    return `${verb} ${counted(count, 'dead letter')} of ${topic}.`
  })
}

/** Warns of ids that match no letter, so that a mistyped id does not look as if it had been dealt with. */
export async function unmatchedIds(reader: DeadLetterReader, filter: DeadLetterFilter): Promise<string[]> {
  if (!filter.ids?.length) return []
  const found = new Set((await reader.list(filter, filter.ids.length)).map(({ id }) => id))
  const missing = filter.ids.filter((id) => !found.has(id))
  return missing.length > 0 ? [`No dead letter that matches has the id ${missing.join(', ')}.`] : []
}
