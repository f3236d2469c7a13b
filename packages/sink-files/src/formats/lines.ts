import { promisify } from 'node:util'
import { gzip } from 'node:zlib'
import { checkFunction, encodeJson, invalidOption, stringifyTagged } from '@onceward/core/internal'
import { type Format, kindOf } from './format.ts'

/** For the formats that are made of lines. */
export interface GzipOptions {
  /** Compresses each file, and adds `.gz` to its name. Default `false`. */
  readonly gzip?: boolean
}

/** For text files of items that are not strings. */
export interface TextOptions<T> extends GzipOptions {
  /** An item's line, with no line ending. */
  readonly line: (item: T) => string
}

const compress = promisify(gzip)

export function checkFlag(option: string, value: unknown): boolean {
  if (typeof value !== 'boolean') throw invalidOption(option, 'true or false', value)
  return value
}

/** UTF-8, with a line feed after every row. `heading` starts each file. */
export function linesFormat<T>(
  extension: string,
  options: GzipOptions,
  rowOf: (item: T) => string,
  heading = '',
): Format<T, string> {
  const zipped = checkFlag('gzip', options.gzip ?? false)
  return {
    extension: zipped ? `${extension}.gz` : extension,
    rowOf,
    async pack(rows) {
      const bytes = Buffer.from(`${heading}${rows.join('\n')}\n`)
      return zipped ? compress(bytes) : bytes
    },
  }
}

export function textFormat<T>(options: Partial<TextOptions<T>>): Format<T, string> {
  const { line = (item: unknown) => item } = options
  checkFunction('line', line)
  return linesFormat('.txt', options, (item) => {
    const text = line(item)
    if (typeof text !== 'string' || !text.isWellFormed()) throw new Error(`a line cannot be ${kindOf(text)}`)
    if (text.includes('\n') || text.includes('\r')) throw new Error('a line cannot hold a line break')
    return text
  })
}

export function jsonLinesFormat<T>(options: GzipOptions): Format<T, string> {
  return linesFormat('.jsonl', options, (item) => encodeJson(item))
}

export function objectsFormat<T>(options: GzipOptions): Format<T, string> {
  return linesFormat('.objects.jsonl', options, (item) => stringifyTagged(item))
}
