import { inspect } from 'node:util'
import { abbreviate } from '../../shared/errors.ts'

/** On one line, in the notation of `onceward state get`. */
export const showValue = (value: unknown): string =>
  abbreviate(inspect(value, { depth: null, breakLength: Number.POSITIVE_INFINITY, compact: true }), 1000)

/** A timer may be set further out than a Date reaches. */
export const showTime = (time: number): string => new Date(time).toJSON() ?? String(time)
