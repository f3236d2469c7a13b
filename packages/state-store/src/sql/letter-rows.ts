import type { FailureStage, StoredLetter } from '@onceward/core/connector'

type Text = 'id' | 'source' | 'topic' | 'partition' | 'record_offset' | 'timestamp_ms' | 'operator' | 'error'

export interface LetterRow extends Record<Text | 'headers', string>, Record<'key' | 'value', string | null> {
  readonly stage: FailureStage
}

/** Bytes are spelt out here, since `bytea_output` may be set to anything. */
export const LETTER_COLUMNS = `id, source, topic, partition, record_offset, timestamp_ms, stage, operator, error,
  encode(key, 'hex') AS key, encode(value, 'hex') AS value,
  to_json(ARRAY(
    SELECT json_build_array(encode(header.name, 'hex'), encode(header.value, 'hex'))
    FROM unnest(header_names, header_values) AS header (name, value)
  )) AS headers`

const bytesOf = (hex: string | null): Buffer | null => (hex === null ? null : Buffer.from(hex, 'hex'))

export function letterOf(row: LetterRow): StoredLetter {
  const { source, topic, stage, operator, error } = row
  const headers: [string, string | null][] = JSON.parse(row.headers)
  return {
    id: BigInt(row.id),
    source,
    topic,
    partition: Number(row.partition),
    offset: BigInt(row.record_offset),
    timestamp: Number(row.timestamp_ms),
    stage,
    operator,
    error,
    key: bytesOf(row.key),
    value: bytesOf(row.value),
    headers: headers.map(([name, value]) => ({ name: Buffer.from(name, 'hex'), value: bytesOf(value) })),
  }
}
