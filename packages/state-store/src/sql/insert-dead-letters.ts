import type { DeadLetter } from '@onceward/core/internal'
import { byteaArray } from '../connection/binary-array.ts'
import type { Queryable } from '../connection/transaction.ts'
import { asJson, type Ownership, storable } from './scope.ts'

const hex = (bytes: Buffer | null): string | null => bytes && `\\x${bytes.toString('hex')}`

export async function insertDeadLetters(
  db: Queryable,
  scope: Ownership,
  letters: readonly DeadLetter[],
): Promise<void> {
  if (letters.length === 0) return
  const described = letters.map(({ key: _key, value: _value, headers, operator, error, ...position }) => ({
    ...position,
    operator: storable(operator),
    error: storable(error),
    header_names: headers.map(({ name }) => hex(name)),
    header_values: headers.map(({ value }) => hex(value)),
  }))
  await db.query(
    `INSERT INTO "${scope.schema}".dead_letters (
       pipeline, generation, source, topic, partition, record_offset, timestamp_ms,
       stage, operator, error, header_names, header_values, key, value
     )
     SELECT $1, $2, * FROM ROWS FROM (
       json_to_recordset($3) AS (
         source text, topic text, partition integer, "offset" bigint, timestamp float8,
         stage text, operator text, error text, header_names bytea[], header_values bytea[]
       ),
       unnest($4::bytea[]),
       unnest($5::bytea[])
     )`,
    [
      scope.pipeline,
      scope.generation,
      asJson(described),
      byteaArray(letters.map(({ key }) => key)),
      byteaArray(letters.map(({ value }) => value)),
    ],
  )
}
