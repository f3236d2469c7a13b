import { isUtf8 } from 'node:buffer'

const ROW = 16

/** For JSON: `base64` is exact, and `text` is null unless the bytes are UTF-8. */
export const bytesAsJson = (bytes: Buffer | null): object | null =>
  bytes && { base64: bytes.toString('base64'), text: isUtf8(bytes) ? bytes.toString() : null }

/** A heading with the size, and then text as it is or anything else as a hex dump. Lines are escaped on their way out. */
export function bytesAsLines(name: string, bytes: Buffer | null): string[] {
  if (!bytes) return [`${name}: null`]
  const isText = isUtf8(bytes) && !bytes.includes(0)
  const heading = `${name}: ${bytes.length} bytes${isText ? '' : ', not text'}`
  if (bytes.length === 0) return [heading]
  return [heading, ...(isText ? bytes.toString().split('\n') : hexDump(bytes)).map((line) => `  ${line}`)]
}

function hexDump(bytes: Buffer): string[] {
  return Array.from({ length: Math.ceil(bytes.length / ROW) }, (_, index) => {
    const row = bytes.subarray(index * ROW, (index + 1) * ROW)
    const hex = row.toString('hex').replace(/../g, '$& ')
    const place = (index * ROW).toString(16).padStart(8, '0')
    return `${place}  ${hex.padEnd(3 * ROW)} ${row.toString('latin1').replace(/[^ -~]/g, '.')}`
  })
}
