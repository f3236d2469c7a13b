import { json } from '@onceward/core'
import { abbreviate, decimalsAreEqual } from '@onceward/core/internal'
import { asDecimal } from '../values/decimals.ts'

const decoder = json()

/**
 * Finds numbers that may lose digits. A double keeps any number of up to 15 digits whose exponent has at most
 * two digits.
 */
const MAY_BE_ROUNDED = /[\d.]{16}|\d[eE][+-]?\d{3}/
const TOKENS = /\\.|"|-?\d+(\.\d+)?([eE][+-]?\d+)?/g

/** Parses JSON as `json()` does, so an integer past the safe range becomes a `bigint`. */
export function parseJson(text: string): unknown {
  const bytes = Buffer.from(text)
  return decoder.decode(bytes, 0, bytes.length)
}

/** Like `parseJson`, but it also refuses a decimal that would be rounded. */
export function readExactly(bytes: Buffer, start: number, end: number): unknown {
  const value = decoder.decode(bytes, start, end)
  const text = bytes.toString('latin1', start, end)
  if (!MAY_BE_ROUNDED.test(text)) return value
  let quoted = false
  for (const [token, fraction, exponent] of text.matchAll(TOKENS)) {
    if (token === '"') quoted = !quoted
    else if (!quoted && (fraction || exponent) && isRounded(token)) {
      throw new Error(`the number ${abbreviate(token, 60)} would be rounded; send it as a string`)
    }
  }
  return value
}

function isRounded(literal: string): boolean {
  if (!Number.isFinite(Number(literal))) return true
  return !decimalsAreEqual(asDecimal(literal), asDecimal(String(Number(literal))))
}
