import type { FailureStage, StoredLetter } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import { bitsOf, floatOf } from './exact-float.ts'

type Bytes = Pick<StoredLetter, 'key' | 'value' | 'headers'>
type Text = 'id' | 'source' | 'topic' | 'partition' | 'record_offset' | 'timestamp_ms' | 'operator' | 'error'

export type PlaceRow = Record<Text, string> & { readonly stage: FailureStage }
export type BytesRow = Record<'key' | 'value', string | null> & { readonly headers: string }

export const PLACE_COLUMNS = `id, source, topic, partition, record_offset, ${bitsOf('timestamp_ms')} AS timestamp_ms,
  stage, operator, error`

/** Bytes are encoded as hex explicitly, since the server's `bytea_output` may be set to anything. */
export const BYTES_COLUMNS = `encode(key, 'hex') AS key, encode(value, 'hex') AS value,
  to_json(ARRAY(
    SELECT json_build_array(encode(header.name, 'hex'), encode(header.value, 'hex'))
    FROM unnest(header_names, header_values) AS header (name, value)
  )) AS headers`

export function placeOf(row: PlaceRow): Omit<StoredLetter, keyof Bytes> {
  const { source, topic, stage, operator, error } = row
  return {
    id: BigInt(row.id),
    source,
    topic,
    partition: Number(row.partition),
    offset: BigInt(row.record_offset),
    timestamp: floatOf(row.timestamp_ms),
    stage,
    operator,
    error,
  }
}

const fromHex = (hex: string | null): Buffer | null => (hex === null ? null : Buffer.from(hex, 'hex'))

export function bytesOf(row: BytesRow): Bytes {
  const headers: [string, string | null][] = JSON.parse(row.headers)
  return {
    key: fromHex(row.key),
    value: fromHex(row.value),
    headers: headers.map(([name, value]) => ({ name: Buffer.from(name, 'hex'), value: fromHex(value) })),
  }
}

/**
 * Makes `read` use the index for a page of letters by id. Just after many letters were added or queued, PostgreSQL's
 * statistics still expect few, and it would sort them all for every page.
 */
export async function byIndex<Result>(transaction: Queryable, read: () => Promise<Result>): Promise<Result> {
  await transaction.query('SET LOCAL enable_sort = off')
  const result = await read()
  await transaction.query('SET LOCAL enable_sort TO DEFAULT')
  return result
}
