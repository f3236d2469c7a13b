// Tuned: most topics hold small objects that differ only in their values. Reading those by the layout of an
// earlier one saves JSON.parse's string and its search for field names. Anything else is left to JSON.parse.
import { ValueReader } from './json-values.ts'
import { FieldStrings } from './short-strings.ts'

/** JSON.parse is the quicker one on long text. */
export const MAX_LAYOUT_BYTES = 400
const MAX_VALUES = 32

/** What JSON.parse would give, or `undefined` for bytes that have another layout or a value that is not simple. */
export type LayoutReader = (bytes: Buffer, start: number, end: number) => object | undefined

/** What stands before a value, with at least one plain field name, and then a simple value. */
const LEAD_AND_VALUE = /((?:[{},\s]*"[ !#-[\]-~]*"\s*:)+?\s*)(?:"[^"\\]*"|[-\d.]+|true|false|null)/y

/** `text` must be valid JSON. Gives `undefined` unless it holds only objects with plain names, and simple values. */
export function layoutOf(text: string): LayoutReader | undefined {
  const leads: string[] = []
  let at = 0
  for (; leads.length < MAX_VALUES; at = LEAD_AND_VALUE.lastIndex) {
    LEAD_AND_VALUE.lastIndex = at
    const lead = LEAD_AND_VALUE.exec(text)?.[1]
    if (lead === undefined) break
    leads.push(lead)
  }
  const tail = text.slice(at)
  if (!/^[}\s]+$/.test(tail)) return undefined
  // The same objects, with each value's number in its place.
  const shape: Shape = JSON.parse(leads.map((lead, index) => lead + index).join('') + tail)
  return isAssignable(shape) ? compile(leads, tail, shape) : undefined
}

interface Shape {
  readonly [name: string]: Shape | number
}

/** Assigning a name such as `__proto__` would not make a field. */
const isAssignable = (shape: Shape): boolean =>
  Object.entries(shape).every(
    ([name, part]) => !(name in Object.prototype) && (typeof part === 'number' || isAssignable(part)),
  )

/**
 * V8 is quick only where a line of code always sees the same field, so each layout gets code of its own. Of the
 * record, that code holds only numbers, and field names as JSON strings.
 */
function compile(leads: readonly string[], tail: string, shape: Shape): LayoutReader | undefined {
  const constructors: string[] = []
  // Not a literal: once a batch of those has waited for its state, V8 puts all later ones in the old generation.
  const build = (part: Shape | number): string => {
    if (typeof part === 'number') return `v${part}`
    const fields = Object.keys(part).map((name, index) => `this[${JSON.stringify(name)}] = a${index}`)
    const parameters = fields.map((_, index) => `a${index}`)
    const number = constructors.push(`function (${parameters}) { ${fields.join(';')} }`) - 1
    return `new C${number}(${Object.values(part).map(build)})`
  }
  const result = build(shape)
  const steps = leads.map(
    (lead, index) => `
      if (at + ${lead.length} >= limit || ${differs(lead)}) return
      reader.at = at + ${lead.length}
      const v${index} = reader.value(s${index})
      if (v${index} === undefined) return
      at = reader.at`,
  )
  const code = `
    ${constructors.map((made, index) => `const C${index} = (0, ${made}); C${index}.prototype = Object.prototype`).join('\n')}
    return (bytes, at, end) => {
      const limit = end - ${tail.length}
      reader.start(bytes, at, limit)
      const view = reader.view
      ${steps.join('')}
      if (at !== limit || ${differs(tail)}) return
      return ${result}
    }`
  try {
    const make = new Function('reader', ...leads.map((_, index) => `s${index}`), `'use strict'; ${code}`)
    return make(new ValueReader(), ...leads.map(() => new FieldStrings()))
  } catch (error) {
    // Node runs with --disallow-code-generation-from-strings.
    if (error instanceof EvalError) return undefined
    throw error
  }
}

/** A condition that holds unless `text` stands at `at`. The last four bytes may overlap those before. */
function differs(text: string): string {
  const bytes = Buffer.from(text)
  if (bytes.length < 4)
    return [...bytes].map((byte, index) => `bytes[at + ${index}] !== ${byte}`).join(' || ')
  return Array.from({ length: Math.ceil(bytes.length / 4) }, (_, word) => {
    const offset = Math.min(4 * word, bytes.length - 4)
    return `view.getInt32(at + ${offset}, true) !== ${bytes.readInt32LE(offset)}`
  }).join(' || ')
}
