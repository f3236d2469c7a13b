import { inspect } from 'node:util'
import type { Decoder } from '@onceward/core'
import type { RawRecord } from '@onceward/core/connector'
import { type LogRecord, NO_HEADERS } from '../rows/row-format.ts'

const DEFECT = Buffer.from('onceward-defect')

/** Input that is known to be bad when it arrives. It is logged all the same, and becomes a bad record. */
export class BadInput {
  readonly value: Uint8Array
  readonly reason: string

  constructor(value: Uint8Array, reason: string) {
    this.value = value
    this.reason = reason
  }

  /** For a value that is not valid text or bytes. The dead letter keeps a printed form of it. */
  static shown(value: unknown, reason: string): BadInput {
    return new BadInput(Buffer.from(inspect(value)), reason)
  }
}

/** Makes a record of a written value. The bytes are copied, since the sender may use its buffer again. */
export function recordOf(given: unknown, timestamp: number): LogRecord {
  if (given instanceof BadInput) {
    const headers = [{ name: DEFECT, value: Buffer.from(given.reason) }]
    return { timestamp, key: null, value: Buffer.from(given.value), headers }
  }
  if (typeof given === 'string' ? given.isWellFormed() : given instanceof Uint8Array) {
    return { timestamp, key: null, value: Buffer.from(given as string), headers: NO_HEADERS }
  }
  const reason = typeof given === 'string' ? 'text with half a surrogate pair' : 'neither text nor bytes'
  return recordOf(BadInput.shown(given, reason), timestamp)
}

export function decodeRecord<V>(record: RawRecord, decoder: Decoder<V>): V {
  const [first] = record.headers()
  if (first?.name.equals(DEFECT)) throw new Error(String(first.value))
  return decoder.decode(record.bytes, record.valueStart, record.valueEnd)
}
