import type { OffsetTarget } from '@onceward/core'
import { parseIsoTime } from '@onceward/core/internal'
import { InvalidArgumentError, type Option } from 'commander'

export function target(text: string): OffsetTarget {
  if (text === 'earliest' || text === 'latest') return text
  if (/^\d+$/.test(text)) return BigInt(text)
  const time = parseIsoTime(text)
  if (time >= 0) return new Date(time)
  throw new InvalidArgumentError(
    'It must be earliest, latest, an offset, or a time such as 2030-01-31T09:00:00Z.',
  )
}

export function naturalNumber(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('It must be a whole number.')
}

/** For an option that may be repeated. */
export const each =
  <Value>(parse: (text: string) => Value) =>
  (text: string, before: Value[] = []): Value[] => [...before, parse(text)]

/** For an option that other commands let be repeated. Here the first would be dropped without a word. */
export const once =
  <Value>(parse: (text: string) => Value) =>
  (text: string, before: Value | undefined): Value => {
    if (before === undefined) return parse(text)
    throw new InvalidArgumentError('It can be given only once.')
  }

/** `choices()` does its check in a parser of its own, which a second one would replace. */
export function choiceOnce(option: Option, choices: readonly string[]): Option {
  const check = option.choices(choices).parseArg as (text: string) => string
  return option.argParser(once(check))
}
