// Checks that JSON.parse does not make: for deep nesting, and for integers that it would round. Each check first rules
// out the usual record, without parsing it again.

const MAX_NESTING = 256
const MAX_INTEGER_DIGITS = 1000
/** The fewest digits of an integer that a double may not hold exactly. */
const UNSAFE_DIGITS = 16

const isDigit = (code: number | undefined): boolean => code !== undefined && code >= 0x30 && code <= 0x39

/** Whether there are 16 digits in a row. Any such run includes one of every 16th byte, so only those are probed. */
export function hasLongNumber(bytes: Buffer, start: number, end: number): boolean {
  for (let probe = start + UNSAFE_DIGITS - 1; probe < end; probe += UNSAFE_DIGITS) {
    // The run would also include the byte 8 before or 8 after the probe. That rules out most ids and amounts.
    if (!isDigit(bytes[probe]) || !(isDigit(bytes[probe - 8]) || isDigit(bytes[probe + 8]))) continue
    let first = probe
    let last = probe
    while (first > start && isDigit(bytes[first - 1])) first--
    while (last + 1 < end && isDigit(bytes[last + 1])) last++
    if (last - first + 1 >= UNSAFE_DIGITS) return true
  }
  return false
}

/** The index of the quote that closes the string opened at `open`. */
function closingQuote(source: string, open: number): number {
  let at = open + 1
  while (at < source.length && source[at] !== '"') at += source[at] === '\\' ? 2 : 1
  return at
}

export function checkNesting(source: string): void {
  if (source.length <= MAX_NESTING || count(source, '[') + count(source, '{') <= MAX_NESTING) return
  let depth = 0
  for (let at = 0; at < source.length; at++) {
    const char = source[at]
    if (char === '"') at = closingQuote(source, at)
    else if (char === ']' || char === '}') depth--
    else if ((char === '[' || char === '{') && ++depth > MAX_NESTING) {
      throw new Error(`JSON nested more than ${MAX_NESTING} levels deep`)
    }
  }
}

function count(source: string, char: string): number {
  let found = 0
  for (let at = source.indexOf(char); at >= 0 && found <= MAX_NESTING; at = source.indexOf(char, at + 1))
    found++
  return found
}

const NUMBER = /-?\d+(\.\d+)?([eE][+-]?\d+)?/y

/** `rounded` is what JSON.parse made of `source`. Puts a `bigint` in place of each unsafe integer. */
export function parseExactly(source: string, rounded: unknown): unknown {
  let quoted = ''
  let copied = 0
  for (let at = 0; at < source.length; at++) {
    if (source[at] === '"') at = closingQuote(source, at)
    else if (source[at] === '-' || isDigit(source.charCodeAt(at))) {
      NUMBER.lastIndex = at
      const [literal = '', fraction, exponent] = NUMBER.exec(source) ?? []
      if (!fraction && !exponent && !Number.isSafeInteger(Number(literal))) {
        if (literal.length > MAX_INTEGER_DIGITS)
          throw new Error(`an integer of over ${MAX_INTEGER_DIGITS} digits`)
        quoted += `${source.slice(copied, at)}"${literal}"`
        copied = at + literal.length
      }
      at += literal.length - 1
    }
  }
  return copied === 0 ? rounded : merge(rounded, JSON.parse(quoted + source.slice(copied)))
}

/** The two trees differ only where an unsafe integer was put in quotes. */
function merge(rounded: unknown, quoted: unknown): unknown {
  if (typeof rounded === 'number' && typeof quoted === 'string') return BigInt(quoted)
  if (typeof rounded === 'object' && rounded !== null) {
    const fields = rounded as Record<string, unknown>
    for (const name of Object.keys(fields))
      fields[name] = merge(fields[name], (quoted as typeof fields)[name])
  }
  return rounded
}
