// Arrays in PostgreSQL's binary format. They need no escaping here and no parsing there.

const OID = { bytea: 17, text: 25 } as const
const HEADER_BYTES = 20

type Element = string | Uint8Array | null

function binaryArray(oid: number, elements: readonly Element[]): Buffer {
  let size = HEADER_BYTES + 4 * elements.length
  for (const element of elements) size += element === null ? 0 : Buffer.byteLength(element)
  const out = Buffer.allocUnsafe(size)
  // One dimension, may hold nulls, element type, length, lower bound.
  for (const [index, word] of [1, 1, oid, elements.length, 1].entries()) out.writeInt32BE(word, 4 * index)
  let at = HEADER_BYTES
  for (const element of elements) {
    let length = -1
    if (typeof element === 'string') length = out.write(element, at + 4)
    else if (element !== null) {
      out.set(element, at + 4)
      length = element.length
    }
    out.writeInt32BE(length, at)
    at += 4 + Math.max(0, length)
  }
  return out
}

/** A value for a `$n::text[]` parameter. The strings must be well formed and hold no NUL. */
export const textArray = (elements: readonly (string | null)[]): Buffer => binaryArray(OID.text, elements)

/** A value for a `$n::bytea[]` parameter. Strings are stored as UTF-8. */
export const byteaArray = (elements: readonly Element[]): Buffer => binaryArray(OID.bytea, elements)
