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

/** Makes the parser of an option that may be repeated. It collects the values in a list. */
export const each =
  <Value>(parse: (text: string) => Value) =>
  (text: string, before: Value[] = []): Value[] => [...before, parse(text)]

/**
 * Makes a parser that refuses a repeated option. Other commands accept the same option several times, and by default
 * all but the last value would be dropped silently.
 */
export const once =
  <Value>(parse: (text: string) => Value) =>
  (text: string, before: Value | undefined): Value => {
    if (before === undefined) return parse(text)
    throw new InvalidArgumentError('It can be given only once.')
  }

/**
 * Combines `choices()` with `once`. Commander keeps one parser per option, so setting `once` alone would remove the
 * check of the choices.
 */
export function choiceOnce(option: Option, choices: readonly string[]): Option {
  const check = option.choices(choices).parseArg as (text: string) => string
  return option.argParser(once(check))
}
