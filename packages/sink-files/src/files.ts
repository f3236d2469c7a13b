import type { Sink } from '@onceward/core'
import { checkFunction, checkInteger, checkName, checkOptions } from '@onceward/core/internal'
import { type CsvOptions, csvFormat } from './formats/csv.ts'
import type { Format } from './formats/format.ts'
import {
  type GzipOptions,
  jsonLinesFormat,
  objectsFormat,
  type TextOptions,
  textFormat,
} from './formats/lines.ts'
import { type ParquetOptions, parquetFormat } from './formats/parquet.ts'
import type { DirectoryOf } from './grouped-rows.ts'
import { inParallel } from './in-parallel.ts'
import { Publisher } from './publisher.ts'
import { stagingBuffer } from './staging-buffer.ts'
import { parseRoot, type TargetOptions } from './targets/root.ts'

/** How `files()` reaches its root. */
export interface FilesOptions extends TargetOptions {
  /** Names the output in file names, errors and the outbox. Default `'files'`. */
  readonly name?: string
  /** How many files are written or published at once. Default 32. */
  readonly maxOpenFiles?: number
}

/** Where items go under the root. */
export interface LayoutOptions<T> {
  /** An item's directory, as one part per level. Each part is escaped. By default, the root itself. */
  readonly directory?: DirectoryOf<T>
}

/** The formats in which a stream can be written under one root. */
export interface FileOutputs {
  /** A line of text for each item. */
  text<T>(options: LayoutOptions<T> & TextOptions<T>): Sink<T>
  text(options?: LayoutOptions<string> & GzipOptions): Sink<string>
  /** A line of JSON for each item. */
  jsonLines<T>(options?: LayoutOptions<T> & GzipOptions): Sink<T>
  /** Items with their `bigint`, `Date`, `Map`, `Set` and byte values, for another pipeline to read. */
  objects<T>(options?: LayoutOptions<T> & GzipOptions): Sink<T>
  /** A row for each item, quoted as RFC 4180 says. */
  csv<T extends object>(options: LayoutOptions<T> & CsvOptions<NoInfer<T>>): Sink<T>
  /** A row for each item, compressed with Snappy. */
  parquet<T extends object>(options: LayoutOptions<T> & ParquetOptions<NoInfer<T>>): Sink<T>
}

/** Files under a local path, or a `webhdfs://` or `s3://` URL. They appear once their batch has committed. */
export function files(root: string | undefined, options: FilesOptions = {}): FileOutputs {
  checkOptions('files()', options, ['name', 'maxOpenFiles', 'hdfs', 's3'])
  const name = checkName('name', options.name ?? 'files')
  const maxOpenFiles = checkInteger('maxOpenFiles', options.maxOpenFiles ?? 32, 1, 1024)
  const connect = parseRoot(root, options)

  const sink = <T, Row>({ directory = () => [] }: LayoutOptions<T>, format: Format<T, Row>): Sink<T> => {
    checkFunction('directory', directory)
    const doubted = new Set<string>()
    return {
      name,
      delivery: 'staged',
      async open(context) {
        const each = inParallel(maxOpenFiles, context.signal)
        const target = await connect({ each, signal: context.signal })
        const output = { ...context, name, target, each }
        return {
          buffer: () => stagingBuffer(output, directory, format),
          relay: new Publisher(output, doubted),
        }
      },
    }
  }

  return {
    text<T>(options: LayoutOptions<T> & Partial<TextOptions<T>> = {}) {
      checkOptions('text()', options, ['directory', 'line', 'gzip'])
      return sink(options, textFormat(options))
    },
    jsonLines(options = {}) {
      checkOptions('jsonLines()', options, ['directory', 'gzip'])
      return sink(options, jsonLinesFormat(options))
    },
    objects(options = {}) {
      checkOptions('objects()', options, ['directory', 'gzip'])
      return sink(options, objectsFormat(options))
    },
    csv(options) {
      checkOptions('csv()', options, ['directory', 'columns', 'header', 'separator', 'gzip'])
      return sink(options, csvFormat(options))
    },
    parquet(options) {
      checkOptions('parquet()', options, ['directory', 'columns'])
      return sink(options, parquetFormat(options))
    },
  }
}
