// The Confluent wire format starts with a zero byte and a schema id of 32 bits, big-endian.

export const HEADER_BYTES = 5

/** The record's schema id, or a negative number if it has none. */
export function schemaIdOf(bytes: Buffer, start: number, end: number): number {
  return end - start >= HEADER_BYTES && bytes[start] === 0 ? bytes.readInt32BE(start + 1) : -1
}

/** Why a record has no schema id. */
export function headerFault(bytes: Buffer, start: number, end: number): string {
  if (start < 0) return 'null where bytes were expected; wrap the decoder in nullable() to accept it'
  if (end - start < HEADER_BYTES) return `${end - start} bytes are too few to hold a schema id`
  if (bytes[start] === 0) return 'the schema id is negative'
  return `not in the Confluent wire format: the first byte is ${bytes[start]}, not 0`
}

export function headerOf(id: number): Buffer {
  const header = Buffer.alloc(HEADER_BYTES)
  header.writeInt32BE(id, 1)
  return header
}
