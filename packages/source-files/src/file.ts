import { resolve } from 'node:path'
import { type Decoder, type Source, text } from '@onceward/core'
import {
  checkDecoder,
  checkName,
  checkOptions,
  invalidOption,
  type RawRecord,
} from '@onceward/core/connector'
import { FileReader } from './file-reader.ts'

export interface FileSourceOptions<V> {
  /** A file that only ever grows. Offsets are stored under its absolute path. */
  readonly path: string
  /** Decodes each line. Default `text()`. */
  readonly value?: Decoder<V>
  /** Stored with the offsets. Default `'file'`. */
  readonly name?: string
}

export interface FileLine<V> {
  readonly path: string
  /** The byte at which the line starts. */
  readonly offset: bigint
  readonly value: V
}

/** Follows an append-only file. A line counts once its line feed is written. Blank lines are skipped. */
export function file<V = string>(options: FileSourceOptions<V>): Source<FileLine<V>> {
  checkOptions('file()', options, ['path', 'value', 'name'])
  const { value = text() as Decoder<V>, name = 'file' } = options
  if (typeof options.path !== 'string' || !options.path)
    throw invalidOption('path', 'a file name', options.path)
  checkDecoder('value', value)
  const path = resolve(options.path)
  const decodeValue = (line: RawRecord): V => value.decode(line.bytes, line.valueStart, line.valueEnd)
  return {
    name: checkName('name', name),
    open: ({ logger }) => new FileReader(path, logger),
    decodeValue,
    decode: (line) => ({ path, offset: line.offset(), value: decodeValue(line) }),
  }
}
