import type { Time } from '@onceward/core'
import { checkOptions, invalidOption, millisecondsOf } from '@onceward/core/internal'
import type { TestRecord } from './memory-log.ts'

/** A record to send, or just its text. */
export type TestInput =
  | string
  | {
      /** Text and bytes are sent as they are, null as a tombstone, and anything else as JSON. */
      readonly value: unknown
      /** Encoded like the value. Default none. */
      readonly key?: unknown
      /** Needed if the pipeline reads more than one. */
      readonly topic?: string
      /** By default, Kafka's choice for the key. Records with no key take turns. */
      readonly partition?: number
      /** By default, the clock's time. */
      readonly timestamp?: Time
      /** By name, or as a list in which a name may repeat. */
      readonly headers?:
        | Readonly<Record<string, string | Uint8Array | null>>
        | readonly { readonly name: string; readonly value: string | Uint8Array | null }[]
    }

type Encoded = TestRecord & { readonly key: Buffer | null; readonly topic: string | undefined }

export function encodeInput(input: TestInput): Encoded {
  const record = typeof input === 'string' ? { value: input } : input
  checkOptions('A test record', record, ['value', 'key', 'topic', 'partition', 'timestamp', 'headers'])
  const { value, key = null, topic, partition, timestamp, headers = {} } = record
  if (value === undefined) throw invalidOption('The value of a test record', 'given', value)
  return {
    topic,
    partition,
    key: bytesOf(key),
    value: bytesOf(value),
    timestamp: timestamp === undefined ? undefined : millisecondsOf(timestamp),
    headers: Array.isArray(headers)
      ? headers
      : Object.entries(headers).map(([name, value]) => ({ name, value })),
  }
}

function bytesOf(value: unknown): Buffer | null {
  if (value === null) return null
  if (value instanceof Uint8Array) return Buffer.from(value)
  return Buffer.from(typeof value === 'string' ? value : JSON.stringify(value))
}
