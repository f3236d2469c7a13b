import { closest, distance } from 'fastest-levenshtein'
import * as E from 'fp-ts/lib/Either.js'
import { pipe } from 'fp-ts/lib/function.js'
import { type Duration, parseDuration } from './duration.ts'
import { abbreviate, OncewardError } from './errors.ts'

/** Refuses an option. Only plain values are shown, since an object may hold a secret. */
export function invalidOption(option: string, expected: string, found: unknown): OncewardError {
  return new OncewardError('INVALID_OPTION', `${option} must be ${expected}, but is ${show(found)}`)
}

function show(value: unknown): string {
  if (typeof value === 'string') return `'${abbreviate(value, 60)}'`
  if (Array.isArray(value)) return value.length === 0 ? 'an empty list' : 'a list'
  if (typeof value === 'function') return 'a function'
  return typeof value === 'object' && value !== null ? 'an object' : String(value)
}

/** Suggests the nearest of `names` if `name` looks like a typo of it, and otherwise lists them. */
export function suggestName(name: string, names: readonly string[]): string {
  const nearest = names.length > 0 && name.length < 200 ? closest(name, names) : undefined
  return nearest !== undefined && distance(name, nearest) <= Math.max(2, nearest.length / 2)
    ? `Did you mean '${nearest}'?`
    : `The choices are: ${abbreviate(names.join(', '), 400) || 'none'}.`
}

/** Refuses anything but an object whose keys are among `known`. */
export function checkOptions<Options extends object>(
  owner: string,
  options: Options,
  known: readonly (keyof Options & string)[],
): void {
  if (typeof options !== 'object' || options === null || Array.isArray(options)) {
    throw invalidOption(`The options of ${owner}`, 'an object', options)
  }
  const unknown = Object.keys(options).find((name) => !(known as readonly string[]).includes(name))
  if (unknown !== undefined) {
    throw new OncewardError('INVALID_OPTION', `${owner} has no option '${unknown}'`, {
      remedy: suggestName(unknown, known),
    })
  }
}

/** The milliseconds of a duration option. */
export function checkDuration(option: string, value: unknown, { allowZero = false } = {}): number {
  return pipe(
    parseDuration(value),
    E.filterOrElse(
      (ms) => allowZero || ms > 0,
      () => 'longer than zero',
    ),
    E.getOrElse((expected): number => {
      throw invalidOption(option, expected, value)
    }),
  )
}

/** Checks text that is known only at run time, such as an environment variable, and gives it the type `Duration`. */
export function duration(text: string | undefined): Duration {
  checkDuration('The argument of duration()', text, { allowZero: true })
  return text as Duration
}

export function checkInteger(option: string, value: unknown, min = 1, max = Number.MAX_SAFE_INTEGER): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= min && value <= max) return value
  const bounds = max === Number.MAX_SAFE_INTEGER ? `of at least ${min}` : `from ${min} to ${max}`
  throw invalidOption(option, `a whole number ${bounds}`, value)
}

export function checkChoice<const Choice extends string>(
  option: string,
  value: unknown,
  choices: readonly Choice[],
): Choice {
  if (choices.includes(value as Choice)) return value as Choice
  throw invalidOption(option, choices.map((choice) => `'${choice}'`).join(' or '), value)
}

/** Accepts a boolean or `undefined`. Text such as 'false' would otherwise count as true. */
export function checkFlag(option: string, value: unknown): void {
  if (value !== undefined && typeof value !== 'boolean') throw invalidOption(option, 'true or false', value)
}

export function checkFunction(option: string, value: unknown): void {
  if (typeof value !== 'function') throw invalidOption(option, 'a function', value)
}

/** Names are stored, and appear in Kafka group names, file names and metrics. */
export function checkName(option: string, value: unknown): string {
  if (typeof value === 'string' && /^[A-Za-z0-9][\w.-]{0,99}$/.test(value)) return value
  throw invalidOption(
    option,
    "1 to 100 letters, digits, '.', '_' or '-', starting with a letter or digit",
    value,
  )
}
