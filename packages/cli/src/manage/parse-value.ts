// Reads a value in either notation that `state get` prints: the store's JSON, or that of Node's `inspect`.
// Nothing is evaluated.
import { OncewardError } from '@onceward/core'
import { parseTagged, stringifyTagged } from '@onceward/core/internal'

const STRING = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|`(?:[^`\\]|\\.)*`/y
const DATE = /(?:\d{4}|[+-]\d{6})-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{3})?Z/y
const NUMBER = /-?\d+(?:\.\d+)?(?:e[+-]?\d+)?/iy
const NAME = /[A-Za-z_$][\w$]*/y
const CONSTANTS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
  ['undefined', undefined],
  ['NaN', Number.NaN],
  ['Infinity', Number.POSITIVE_INFINITY],
  ['-Infinity', Number.NEGATIVE_INFINITY],
])
const ESCAPES: Readonly<Record<string, string>> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', v: '\v' }

const invalid = (reason: string): OncewardError =>
  new OncewardError('INVALID_OPTION', `The value cannot be read: ${reason}`, {
    remedy: `Write it as \`onceward state get\` shows it, such as 5n, "text" or { cents: 5n }, or as JSON.`,
  })

export function parseValue(text: string): unknown {
  // `ValueReader` runs first even for JSON, because it refuses numbers that `JSON.parse` would round.
  const value = new ValueReader(text).all()
  try {
    JSON.parse(text)
  } catch {
    return value
  }
  try {
    const revived = parseJson(text)
    if (stringifyTagged(revived).includes('{"$date":null}')) throw new Error('a $date is no time')
    return revived
  } catch (error) {
    throw invalid((error as Error).message)
  }
}

/**
 * Parses the store's JSON as a person types it. Spaces after `{` are removed first, because the store recognizes a
 * tag such as `{"$date":` only without them.
 */
export const parseJson = (text: string): unknown =>
  parseTagged(text.replace(/("(?:[^"\\]|\\.)*")|(?<=\{)\s+/g, '$1'))

class ValueReader {
  readonly #text: string
  #at = 0

  constructor(text: string) {
    this.#text = text
  }

  all(): unknown {
    const value = this.#value()
    this.#expect(/$/y)
    return value
  }

  #value(): unknown {
    let token = this.#take(STRING)
    if (token) return unquote(token)
    token = this.#take(DATE)
    if (token) return dateOf(token)
    token = this.#take(/-?\d+n/y)
    if (token) return BigInt(token.slice(0, -1))
    token = this.#take(NUMBER)
    if (token) return numberOf(token)
    token = this.#take(/<Buffer(?: [\da-f]{2})* ?>/y)
    if (token) return Buffer.from(token.slice('<Buffer'.length, -1).replaceAll(' ', ''), 'hex')

    if (this.#take(/Map(?:\(\d+\))?\s*\{/y)) return new Map(this.#items(/\}/y, () => this.#mapEntry()))
    if (this.#take(/Set(?:\(\d+\))?\s*\{/y)) return new Set(this.#items(/\}/y, () => this.#value()))
    if (this.#take(/Uint8Array(?:\(\d+\))?\s*\[/y))
      return Uint8Array.from(this.#items(/\]/y, () => this.#byte()))
    if (this.#take(/\[Object: null prototype\]\s*\{/y)) return Object.setPrototypeOf(this.#object(), null)
    if (this.#take(/\[/y)) return this.#items(/\]/y, () => this.#value())
    // `inspect` prints an instance with the name of its class. The name is skipped, and the fields become a plain
    // object.
    if (this.#take(/(?:[A-Za-z_$][\w$]*\s*)?\{/y)) return this.#object()
    return CONSTANTS.get(this.#expect(/(?:true|false|null|undefined|NaN|-?Infinity)\b/y))
  }

  #object(): object {
    return Object.fromEntries(
      this.#items(/\}/y, () => {
        const name =
          this.#take(/\['__proto__'\]/y)?.slice(2, -2) ?? this.#take(NAME) ?? unquote(this.#expect(STRING))
        this.#expect(/:/y)
        return [name, this.#value()]
      }),
    )
  }

  #mapEntry(): [unknown, unknown] {
    const key = this.#value()
    this.#expect(/=>/y)
    return [key, this.#value()]
  }

  #byte(): number {
    return Number(this.#expect(/(?:25[0-5]|2[0-4]\d|1?\d?\d)\b/y))
  }

  #items<Item>(end: RegExp, read: () => Item): Item[] {
    const items: Item[] = []
    while (!this.#take(end)) {
      if (items.length > 0) this.#expect(/,/y)
      items.push(read())
    }
    return items
  }

  #take(pattern: RegExp): string | undefined {
    while (/\s/.test(this.#text.charAt(this.#at))) this.#at++
    pattern.lastIndex = this.#at
    const token = pattern.exec(this.#text)?.[0]
    this.#at += token?.length ?? 0
    return token
  }

  #expect(pattern: RegExp): string {
    const token = this.#take(pattern)
    if (token !== undefined) return token
    const rest = this.#text.slice(this.#at, this.#at + 20)
    throw invalid(rest ? `character ${this.#at + 1} starts with ${rest}` : 'it ends too early')
  }
}

function unquote(token: string): string {
  return token
    .slice(1, -1)
    .replace(/\\(x[\da-fA-F]{2}|u[\da-fA-F]{4}|.)/g, (_, code: string) =>
      code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
    )
}

function dateOf(token: string): Date {
  const date = new Date(token)
  // `Date` would silently read 30 February as 2 March.
  if (date.toJSON()?.startsWith(token.slice(0, -1))) return date
  throw invalid(`${token} is no time`)
}

function numberOf(token: string): number {
  const number = Number(token)
  const digitsOf = (text: string): string => text.replace(/e.*|\D/gi, '').replace(/^0+|0+$/g, '')
  if (Number.isFinite(number) && digitsOf(String(number)) === digitsOf(token)) return number
  throw invalid(`${token} would be rounded to ${number}`)
}
