import { randomUUID } from 'node:crypto'
import { json } from '@onceward/core'
import { abbreviate } from '@onceward/core/connector'
import { isFields } from '../values/checks.ts'
import { asDecimal, type Decimal, unitsAt } from '../values/decimals.ts'

const decoder = json()

/** Only a number with an exponent, or with 16 digits or more, can come out of a double as another. */
const MAY_BE_ROUNDED = /[\d.]{16}|\d[eE][+-]?\d{3}|\d[eE][+-]?\d+\s*(?:[,\]}]|$)/
const TOKENS = /\\.|"|-?\d+(\.\d+)?([eE][+-]?\d+)?/g

/** An integer past the safe range is a `bigint`. */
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
  const [given, held] = atOneScale(asDecimal(literal), asDecimal(String(Number(literal))))
  return given !== held
}

export function atOneScale(a: Decimal, b: Decimal): [bigint, bigint] {
  const scale = Math.max(a.scale, b.scale)
  return [unitsAt(a, scale), unitsAt(b, scale)]
}

/** Node 20 has no JSON.rawJSON, so a bigint goes through JSON.stringify as text that no user can know. */
const MARK = randomUUID()
const MARKED = new RegExp(`"${MARK}(-?\\d+)"`, 'g')

/** Writes a `bigint` in full, and refuses what JSON.stringify would alter. */
export function stringifyExactly(root: unknown): string {
  function replace(this: Record<string, unknown>, key: string, value: unknown): unknown {
    const given = this[key]
    if (typeof value === 'bigint') return `${MARK}${value}`
    if (value === undefined && isFields(this) && root !== undefined) return value
    const isJson = ['string', 'boolean'].includes(typeof value) || Number.isFinite(value) || given === null
    if (isJson || Array.isArray(value) || (isFields(value) && !(given instanceof Uint8Array))) return value
    const kind = typeof given === 'number' ? given : Object.prototype.toString.call(given).slice(8, -1)
    throw new Error(`${key && `${key}: `}JSON cannot hold this ${kind}`)
  }
  return JSON.stringify(root, replace).replace(MARKED, '$1')
}
