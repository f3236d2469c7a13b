import { isUtf8 } from 'node:buffer'
import { invalidOption } from '@onceward/core/internal'
import iconv from 'iconv-lite'

const UNICODE: Readonly<Record<string, string>> = { utf8: 'utf-8', utf16le: 'utf-16le', utf16be: 'utf-16be' }
const STRUCTURE = '\n\r",; \t+a'

/**
 * Records are found without decoding the text. So an encoding must be UTF-16, or store ASCII characters as
 * ASCII does.
 */
export function checkEncoding(encoding: unknown): string {
  if (typeof encoding === 'string') {
    const key = encoding.toLowerCase().replace(/[^a-z\d]/g, '')
    if (Object.hasOwn(UNICODE, key)) return UNICODE[key] as string
    if (iconv.encodingExists(key) && !key.startsWith('utf')) {
      if (iconv.decode(Buffer.from(STRUCTURE), key) === STRUCTURE) return encoding
    }
  }
  throw invalidOption(
    'encoding',
    "'utf-8', 'utf-16le', 'utf-16be' or a code page such as 'windows-1252'",
    encoding,
  )
}

/** Throws rather than replace bytes that the encoding lacks. */
export function decodeText(bytes: Buffer, start: number, end: number, encoding: string): string {
  if (encoding === 'utf-8') {
    const text = bytes.toString('utf8', start, end)
    if (!text.includes('\ufffd') || isUtf8(bytes.subarray(start, end))) return text
  } else {
    const text = iconv.decode(bytes.subarray(start, end), encoding)
    if (encoding.startsWith('utf-16') ? text.isWellFormed() : !text.includes('\ufffd')) return text
  }
  throw new Error(`not valid ${encoding}; if the file has another encoding, set the option encoding`)
}

/** The bytes as code units, so that a line feed or a quote can be found by its ASCII value in UTF-16 too. */
export function codeUnits(bytes: Buffer, encoding: string): Buffer | Uint16Array {
  if (!encoding.startsWith('utf-16')) return bytes
  const units = new Uint16Array(bytes.length >> 1)
  const copy = Buffer.from(units.buffer)
  bytes.copy(copy)
  if (encoding === 'utf-16be') copy.swap16()
  return units
}
