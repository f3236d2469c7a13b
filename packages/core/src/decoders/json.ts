import type { StandardSchemaV1 } from '@standard-schema/spec'
import type { Decoder } from './decoder.ts'
import { checkNesting, hasLongNumber, parseExactly } from './json-scan.ts'
import { readLine } from './text.ts'
import { validator } from './validate.ts'

/**
 * JSON, checked by any Standard Schema validator. An integer beyond `Number.MAX_SAFE_INTEGER` arrives
 * as a `bigint`, never rounded.
 */
export function json<Output = unknown>(schema?: StandardSchemaV1<unknown, Output>): Decoder<Output> {
  if (schema === undefined) return { decode: parse as Decoder<Output>['decode'] }
  const validate = validator('The argument of json()', schema)
  return { decode: (bytes, start, end) => validate(parse(bytes, start, end)) }
}

function parse(bytes: Buffer, start: number, end: number): unknown {
  const source = readLine(bytes, start, end)
  checkNesting(source)
  const value: unknown = JSON.parse(source)
  return hasLongNumber(bytes, start, end) ? parseExactly(source, value) : value
}
