import { murmur2 } from './murmur2.ts'
import { parse, stringify } from './tagged-json.ts'

/** What can be a key. Keys compare by value, so two equal tuples are the same key, and by type, so 1 and 1n are not. */
export type Key =
  | string
  | number
  | bigint
  | boolean
  | null
  | Date
  | Uint8Array
  | readonly Key[]
  | { readonly [field: string]: Key }

/** The key as JSON, the same for equal keys. */
export function encodeKey(key: unknown): string {
  if (Array.isArray(key) && key.constructor === Array && isPlainTuple(key)) return JSON.stringify(key)
  checkKey(key)
  return stringify(key, true)
}

/** Every window has such a key, and JSON.stringify spares it a check and a walk in JavaScript. */
function isPlainTuple(key: readonly unknown[]): boolean {
  for (const part of key) if (typeof part !== 'string' && !Number.isFinite(part)) return false
  return true
}

export const decodeKey = parse

function checkKey(key: unknown, depth = 0): void {
  // These come from mistakes such as a misspelt field, and would merge unrelated records.
  if (key === undefined || Number.isNaN(key instanceof Date ? key.getTime() : key)) {
    throw new Error(`${key} cannot be a key or part of one`)
  }
  if (typeof key !== 'object' || key === null || key instanceof Uint8Array) return
  if (key instanceof Map || key instanceof Set) throw new Error('a Map or Set cannot be a key or part of one')
  if (depth > 16) throw new Error('a key cannot be circular or over 16 levels deep')
  for (const part of Object.values(key)) checkKey(part, depth + 1)
}

/** Stands for a key in a `Map`. Most strings and all numbers stand for themselves, which costs nothing. */
export function keyIdentity(key: unknown, encoded?: string): string | number {
  if (typeof key === 'string' ? key.charCodeAt(0) !== 0 : typeof key === 'number' && !Number.isNaN(key)) {
    return key as string | number
  }
  return `\0${encoded ?? encodeKey(key)}`
}

/** Text, bytes and numbers hash as a producer would send them, so state can follow Kafka's partitioning. */
export function hashKey(key: unknown, encoded?: string): number {
  if (key instanceof Uint8Array) return murmur2(Buffer.from(key))
  return murmur2(Buffer.from(typeof key === 'object' ? (encoded ?? encodeKey(key)) : String(key)))
}
