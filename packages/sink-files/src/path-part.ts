import { createHash } from 'node:crypto'

// Users find their directories by these escaped names, so the escaping can never change. That is why code
// points are listed here: Unicode's property classes differ from one Node version to the next.
const INVISIBLE = String.raw`\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ufeff\ufffe\uffff`
const RESERVED = String.raw`%/\\:*?"<>|\[\]{}`
const LONE_SURROGATE = String.raw`\ud800-\udfff`
const UNSAFE = new RegExp(`^[._ ]|[. ]$|[${INVISIBLE}${RESERVED}${LONE_SURROGATE}]`, 'gu')

/** The longest name on HDFS and on common disks. */
const MAX_BYTES = 255
const KEPT_BYTES = 100

/**
 * Turns text into a directory name that is not hidden, and that no other text gives. An escape is `%` and two
 * hexadecimal digits, so `%empty` and the `%~` in a shortened name cannot be mistaken for escaped text.
 */
export function escapePart(part: string): string {
  if (part === '') return '%empty'
  if (part.length <= MAX_BYTES) {
    const escaped = part.replace(UNSAFE, escapeCharacter)
    if (Buffer.byteLength(escaped) <= MAX_BYTES) return escaped
  }
  return shorten(part)
}

function escapeCharacter(character: string): string {
  const code = character.charCodeAt(0)
  // UTF-8 cannot encode a lone surrogate, so it gets the three bytes that UTF-8's bit pattern would give its
  // code.
  const bytes = character.isWellFormed()
    ? [...Buffer.from(character)]
    : [0xe0 | (code >> 12), 0x80 | ((code >> 6) & 0x3f), 0x80 | (code & 0x3f)]
  return bytes.map((byte) => `%${byte.toString(16).toUpperCase().padStart(2, '0')}`).join('')
}

function shorten(part: string): string {
  const start = part.slice(0, KEPT_BYTES).replace(UNSAFE, escapeCharacter)
  const { read } = new TextEncoder().encodeInto(start, new Uint8Array(KEPT_BYTES))
  return `${start.slice(0, read).replace(/%.?$/, '')}%~${createHash('sha256').update(part, 'utf16le').digest('hex')}`
}
