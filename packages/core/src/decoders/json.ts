import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { Decoder } from './decoder.ts'
import { checkNesting, hasLongNumber, parseExactly } from './json-scan.ts'
import { MAX_TEMPLATE_BYTES, type TemplateReader, templateOf } from './json-template.ts'
import { readLine } from './text.ts'
import { validator } from './validate.ts'

/**
 * JSON, checked by any Standard Schema validator. An integer beyond `Number.MAX_SAFE_INTEGER` arrives
 * as a `bigint`, never rounded.
 *
 * @example
 * ```ts
 * import { json } from '@onceward/core'
 * import { kafka } from '@onceward/source-kafka'
 * import { z } from 'zod'
 *
 * const Click = z.object({ page: z.string(), at: z.coerce.date() })
 * const clicks = app.from(kafka({ brokers: 'localhost:9092', topics: ['clicks'], value: json(Click) })).values()
 * ```
 */
export function json<Output = unknown>(schema?: StandardSchemaV1<unknown, Output>): Decoder<Output> {
  const parse = learningParser()
  if (schema === undefined) return { decode: parse as Decoder<Output>['decode'] }
  const validate = validator('The argument of json()', schema)
  return { decode: (bytes, start, end) => validate(parse(bytes, start, end)) }
}

/**
 * A template is dropped when its credit runs out. A record that fits earns one credit. A record that does not fit costs
 * several, since it is read twice.
 */
const MAX_CREDIT = 256
const COST_OF_MISFIT = 4
const RECORDS_BETWEEN_TEMPLATES = 4096

/** Parses by the template of an earlier record for as long as enough records fit it, and otherwise by JSON.parse. */
function learningParser(): Decoder<unknown>['decode'] {
  let template: TemplateReader | undefined
  let credit = 0
  let untilNextTemplate = 0
  return (bytes, start, end) => {
    const isSmall = start >= 0 && end - start <= MAX_TEMPLATE_BYTES
    if (template && isSmall) {
      const object = template(bytes, start, end)
      credit = object ? Math.min(credit + 1, MAX_CREDIT) : credit - COST_OF_MISFIT
      if (object) return object
      if (credit < 0) template = undefined
    }
    const value = parse(bytes, start, end)
    if (!template && isSmall && --untilNextTemplate < 0) {
      template = templateOf(bytes.toString('latin1', start, end))
      credit = MAX_CREDIT / 4
      untilNextTemplate = RECORDS_BETWEEN_TEMPLATES
    }
    return value
  }
}

function parse(bytes: Buffer, start: number, end: number): unknown {
  const source = readLine(bytes, start, end)
  checkNesting(source)
  const value: unknown = JSON.parse(source)
  return hasLongNumber(bytes, start, end) ? parseExactly(source, value) : value
}
