import { promisify } from 'node:util'
import { gzip } from 'node:zlib'
import { checkChoice, checkFunction, encodeJson, stringifyTagged } from '@onceward/core/internal'
import type { LineOutputOptions, TextOutputOptions } from '../settings/options.ts'
import { type Format, kindOf } from './format.ts'

const compress = promisify(gzip)

/** UTF-8, with a line feed after every row. `heading` starts each file. */
export function linesFormat<T>(
  extension: string,
  options: LineOutputOptions<T>,
  rowOf: (item: T) => string,
  heading = '',
): Format<T, string> {
  const zipped = checkChoice('compression', options.compression ?? 'none', ['none', 'gzip']) === 'gzip'
  return {
    extension: zipped ? `${extension}.gz` : extension,
    rowOf,
    async pack(rows) {
      const bytes = Buffer.from(`${heading}${rows.join('\n')}\n`)
      return zipped ? compress(bytes) : bytes
    },
  }
}

export function textFormat<T>(options: Partial<TextOutputOptions<T>>): Format<T, string> {
  const { line = (item: unknown) => item } = options
  checkFunction('line', line)
  return linesFormat('.txt', options, (item) => {
    const text = line(item)
    if (typeof text !== 'string' || !text.isWellFormed()) throw new Error(`a line cannot be ${kindOf(text)}`)
    if (text.includes('\n') || text.includes('\r')) throw new Error('a line cannot hold a line break')
    return text
  })
}

export function jsonLinesFormat<T>(options: LineOutputOptions<T>): Format<T, string> {
  return linesFormat('.jsonl', options, (item) => encodeJson(item))
}

export function objectsFormat<T>(options: LineOutputOptions<T>): Format<T, string> {
  return linesFormat('.objects.jsonl', options, (item) => stringifyTagged(item))
}
