// A faster way to read small JSON objects that all look alike.
//
// The problem: most topics hold small objects that differ only in their values. JSON.parse needs each record as a
// string, and looks up the same field names every time.
//
// A *template* is the text of one record with its values cut out, such as `{"id":_,"cents":_}`. `templateOf` generates
// a function that compares a record's bytes with the fixed text, and reads the values between in place
// (json-values.ts). A reader keeps nothing of a record but a cache of short strings. json.ts decides when to make a
// template, and drops one that too few records fit.
//
// The invariant: a reader returns exactly what JSON.parse would, or `undefined`, and then the caller uses JSON.parse.
// It gives up on anything unusual, such as an array, an escape, an exponent or text beyond ASCII.
import { ValueReader } from './json-values.ts'
import { FieldStrings } from './short-strings.ts'

/** On longer records, JSON.parse is faster. */
export const MAX_TEMPLATE_BYTES = 400
const MAX_VALUES = 32

/** Gives what JSON.parse would, or `undefined` if the bytes do not fit the template or a value is not simple. */
export type TemplateReader = (bytes: Buffer, start: number, end: number) => object | undefined

/** Matches a *lead*, the fixed text before a value, which has at least one plain field name. Then a simple value. */
const LEAD_AND_VALUE = /((?:[{},\s]*"[ !#-[\]-~]*"\s*:)+?\s*)(?:"[^"\\]*"|[-\d.]+|true|false|null)/y

/**
 * Makes a reader from a record, which must be valid JSON. Gives `undefined` unless the record holds only objects with
 * plain field names, and simple values.
 */
export function templateOf(text: string): TemplateReader | undefined {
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
  // The record's objects, with each value replaced by its index.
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
 * Generates the reader. V8 is fast only where a line of code always sees the same field, so each template gets code of
 * its own. All that the code takes from the record is numbers, and field names quoted as JSON strings.
 */
function compile(leads: readonly string[], tail: string, shape: Shape): TemplateReader | undefined {
  const constructors: string[] = []
  // Objects are made by constructors. With an object literal, once a batch of the objects had waited for its state, V8
  // would allocate all later ones in the old generation.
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

/**
 * Code for a condition that is true unless `text` is at `at`. It compares words of four bytes, and the last may
 * overlap.
 */
function differs(text: string): string {
  const bytes = Buffer.from(text)
  if (bytes.length < 4)
    return [...bytes].map((byte, index) => `bytes[at + ${index}] !== ${byte}`).join(' || ')
  return Array.from({ length: Math.ceil(bytes.length / 4) }, (_, word) => {
    const offset = Math.min(4 * word, bytes.length - 4)
    return `view.getInt32(at + ${offset}, true) !== ${bytes.readInt32LE(offset)}`
  }).join(' || ')
}
