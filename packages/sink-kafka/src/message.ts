import type { EncodedMessage } from '@onceward/kafka-client/internal'
import { checkRaw, isRaw } from './encoding.ts'

/** A message in full. Other fields are ignored, so a record from `kafka()` is one. */
export interface MessageFields<K = unknown, V = unknown> {
  /** By default there is none. */
  readonly key?: K | null
  /** `null` makes a tombstone. */
  readonly value: V | null
  /** As a list, a name may repeat. In an object, a header that is `undefined` is left out. */
  readonly headers?:
    | readonly { readonly name: string; readonly value: string | Uint8Array | null }[]
    | Readonly<Record<string, string | Uint8Array | null | undefined>>
  /** A `Date`, or milliseconds since 1970. By default, when its batch was processed. */
  readonly timestamp?: Date | number
}

/** What `topic()` takes: a message or a Kafka record, a pair of key and value, or text or bytes with no key. */
export type Message<K = unknown, V = unknown> =
  MessageFields<K, V> | readonly [K | null, V | null] | (V & (string | Uint8Array))

const NO_HEADERS: EncodedMessage['headers'] = []
/** The timestamp that `kafka()` gives to a record that has none. */
const NO_TIMESTAMP = -1
/** A record stores the difference of two timestamps as a signed varint, which is exact only below this. */
const MAX_TIMESTAMP = 2 ** 52

export function fieldsOf<K, V>(message: Message<K, V>): MessageFields<K, V> {
  if (isRaw(message)) return { value: message as V }
  const isPair = Array.isArray(message) && message.length === 2
  const fields = (isPair ? { key: message[0], value: message[1] } : message) as
    | MessageFields<K, V>
    | null
    | undefined
  // Taking a forgotten value for a tombstone would delete data.
  if (fields?.value !== undefined) return fields
  throw new TypeError(
    'a message must be { key, value }, [key, value], text or bytes. For a tombstone, the value is null',
  )
}

export function headersOf({ headers }: MessageFields<unknown, unknown>): EncodedMessage['headers'] {
  if (headers === undefined) return NO_HEADERS
  if (!Array.isArray(headers) && Object.prototype.toString.call(headers) !== '[object Object]') {
    throw new TypeError('headers must be a plain object, or a list of { name, value }')
  }
  const list = Array.isArray(headers)
    ? headers
    : Object.entries(headers).flatMap(([name, value]) => (value === undefined ? [] : { name, value }))
  return list.map(({ name, value }) => {
    if (typeof name !== 'string') throw new TypeError("a header's name must be text")
    return {
      name: checkRaw("a header's name", name),
      value: value === null ? null : checkRaw("a header's value", value),
    }
  })
}

export function timestampOf(
  { timestamp = NO_TIMESTAMP }: MessageFields<unknown, unknown>,
  now: number,
): number {
  if (timestamp === NO_TIMESTAMP) return now
  const ms = timestamp instanceof Date ? timestamp.getTime() : timestamp
  if (Number.isInteger(ms) && ms >= 0 && ms < MAX_TIMESTAMP) return ms
  throw new RangeError('a timestamp must be a Date or whole milliseconds, from 1970 on')
}
