// Checks of values that are about to be encoded. Each `as…` function returns the value only if the wire
// format can hold it exactly, and throws otherwise.

const MAX_DEPTH = 100

export type Fields = Record<string, unknown>

class FieldError extends Error {}

/** Puts the name of a field in front of an error from within it. */
export function inField(name: string, error: unknown): Error {
  return new FieldError(`${name}${error instanceof FieldError ? '.' : ': '}${(error as Error).message}`)
}

export function checkDepth(depth: number): void {
  if (depth > MAX_DEPTH) throw new Error(`nested more than ${MAX_DEPTH} levels deep`)
}

export function asInteger(value: unknown, bits: 32 | 64, signed = true): bigint {
  if (typeof value !== 'bigint' && !Number.isSafeInteger(value))
    throw new Error('needs a safe integer or a bigint')
  const integer = BigInt(value as bigint | number)
  if (integer === (signed ? BigInt.asIntN(bits, integer) : BigInt.asUintN(bits, integer))) return integer
  throw new Error(`is out of range for ${signed ? 'a signed' : 'an unsigned'} integer of ${bits} bits`)
}

export function asDouble(value: unknown): number {
  if (typeof value === 'number') return value
  if (typeof value !== 'bigint') throw new Error('needs a number')
  const number = Number(value)
  if (Number.isFinite(number) && BigInt(number) === value) return number
  throw new Error('would be rounded as a double')
}

/** Takes a number that a float holds exactly, or that it prints with the same digits, such as 0.1. */
export function asFloat(value: unknown): number {
  const given = asDouble(value)
  const held = Math.fround(given)
  if (Object.is(held, given)) return held
  for (let digits = 1; digits <= 9 && !Number.isInteger(given); digits++) {
    if (Number(held.toPrecision(digits)) === given) return held
  }
  throw new Error('would be rounded as a float; use Math.fround')
}

export function asBoolean(value: unknown): boolean {
  if (typeof value !== 'boolean') throw new Error('needs true or false')
  return value
}

export function asText(value: unknown): string {
  if (typeof value !== 'string') throw new Error('needs text')
  if (!value.isWellFormed()) throw new Error('holds half a surrogate pair')
  return value
}

export function asBytes(value: unknown): Uint8Array {
  if (!(value instanceof Uint8Array)) throw new Error('needs bytes')
  return value
}

export function asList(value: unknown): readonly unknown[] {
  if (!Array.isArray(value)) throw new Error('needs an array')
  return value
}

export const isFields = (value: unknown): value is Fields =>
  Object.prototype.toString.call(value) === '[object Object]'

export function asEntries(value: unknown): [unknown, unknown][] {
  if (value instanceof Map) return [...value]
  if (!isFields(value)) throw new Error('needs an object or a Map')
  return Object.entries(value)
}

/** A field that the schema lacks would be lost, so it is refused. */
export function asRecord(value: unknown, known: ReadonlySet<string>): Fields {
  if (!isFields(value)) throw new Error('needs an object')
  for (const name of Object.keys(value)) {
    if (!known.has(name) && value[name] !== undefined) throw inField(name, new Error('is not in the schema'))
  }
  return value
}

/** Reads a field, but not one that every object inherits, such as `constructor`. */
export const fieldOf = (record: Fields, name: string): unknown =>
  name in Object.prototype && !Object.hasOwn(record, name) ? undefined : record[name]

/**
 * A template for decoded records. Its copies have their fields in this order, and assigning to a field named
 * `__proto__` works as for any other.
 */
export const blankRecord = (names: readonly string[]): Fields =>
  Object.fromEntries(names.map((name) => [name, null]))
