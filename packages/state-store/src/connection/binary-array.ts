// Arrays in PostgreSQL's binary format, for parameters with an element for each row of a batch. They are encoded by
// hand because pg sends arrays only as text. That needs every element escaped here and parsed on the server, and
// doubles the size of bytes.

const OID = { bytea: 17, integer: 23, text: 25 } as const
const HEADER_BYTES = 20
/** Up to this length, a loop in JavaScript is quicker than a call into Buffer.write. */
const SHORT_TEXT = 48

type Element = string | Uint8Array | null

function allocate(oid: number, count: number, contentBytes: number): [Buffer, DataView] {
  const out = Buffer.allocUnsafe(HEADER_BYTES + 4 * count + contentBytes)
  // One dimension, may hold nulls, element type, length, lower bound.
  for (const [index, word] of [1, 1, oid, count, 1].entries()) out.writeInt32BE(word, 4 * index)
  return [out, new DataView(out.buffer, out.byteOffset, out.length)]
}

function binaryArray(oid: number, elements: readonly Element[]): Buffer {
  let size = 0
  for (const element of elements) {
    if (element !== null)
      size += element.length <= SHORT_TEXT ? 3 * element.length : Buffer.byteLength(element)
  }
  const [out, words] = allocate(oid, elements.length, size)
  let at = HEADER_BYTES
  for (const element of elements) {
    let length = -1
    if (typeof element === 'string') length = writeText(out, at + 4, element)
    else if (element !== null) {
      out.set(element, at + 4)
      length = element.length
    }
    words.setInt32(at, length)
    at += 4 + Math.max(0, length)
  }
  return out.subarray(0, at)
}

function writeText(out: Buffer, at: number, text: string): number {
  if (text.length > SHORT_TEXT) return out.write(text, at)
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index)
    if (code > 0x7f) return out.write(text, at)
    out[at + index] = code
  }
  return text.length
}

/** A value for a `$n::text[]` parameter. The strings must be well formed and hold no NUL. */
export const textArray = (elements: readonly (string | null)[]): Buffer => binaryArray(OID.text, elements)

/** A value for a `$n::bytea[]` parameter. Text is taken as UTF-8. */
export const byteaArray = (elements: readonly Element[]): Buffer => binaryArray(OID.bytea, elements)

/** A value for a `$n::integer[]` parameter. */
export function integerArray(elements: readonly number[]): Buffer {
  const [out, words] = allocate(OID.integer, elements.length, 4 * elements.length)
  for (let index = 0; index < elements.length; index++) {
    words.setInt32(HEADER_BYTES + 8 * index, 4)
    words.setInt32(HEADER_BYTES + 8 * index + 4, elements[index] as number)
  }
  return out
}
