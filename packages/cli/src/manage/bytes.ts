import { isUtf8 } from 'node:buffer'

const ROW = 16

/** Bytes as `--json` shows them: `base64` is exact, and `text` is null unless the bytes are UTF-8. */
export const bytesAsJson = (bytes: Buffer | null): object | null =>
  bytes && { base64: bytes.toString('base64'), text: isUtf8(bytes) ? bytes.toString() : null }

/**
 * Bytes as a person reads them: a heading with the size, and then the text, or a hex dump if they are not text. The
 * lines are escaped later, when they are printed.
 */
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
