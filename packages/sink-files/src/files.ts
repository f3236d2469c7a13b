import type { Sink } from '@onceward/core'
import { checkFunction, checkInteger, checkName, checkOptions } from '@onceward/core/internal'
import { csvFormat } from './formats/csv.ts'
import type { Format } from './formats/format.ts'
import { jsonLinesFormat, objectsFormat, textFormat } from './formats/lines.ts'
import { parquetFormat } from './formats/parquet.ts'
import { Publisher } from './publisher.ts'
import type {
  CsvOutputOptions,
  FileOutputOptions,
  FileRootOptions,
  LineOutputOptions,
  ParquetOutputOptions,
  TextOutputOptions,
} from './settings/options.ts'
import { stagingBuffer } from './staging-buffer.ts'
import { inParallel } from './targets/in-parallel.ts'
import { parseRoot } from './targets/root.ts'

/** The formats in which a stream can be written under one root. */
export interface FileOutputs {
  /** A line of text for each item. */
  text<T>(options: TextOutputOptions<T>): Sink<T>
  /** Each string as a line. */
  text(options?: LineOutputOptions<string>): Sink<string>
  /** A line of JSON for each item. */
  jsonLines<T>(options?: LineOutputOptions<T>): Sink<T>
  /** Items with their `bigint`, `Date`, `Map`, `Set` and byte values, for another pipeline to read. */
  objects<T>(options?: LineOutputOptions<T>): Sink<T>
  /**
   * A row for each item, quoted as RFC 4180 says.
   *
   * @example
   * ```ts
   * import { files } from '@onceward/sink-files'
   *
   * payments.to(files('out/payments').csv({ columns: ['id', 'account', 'cents'] }))
   * ```
   */
  csv<T extends object>(options: CsvOutputOptions<T>): Sink<T>
  /**
   * A row for each item, compressed with Snappy.
   *
   * @example
   * ```ts
   * import { files } from '@onceward/sink-files'
   *
   * payments.to(files('s3://lake/payments').parquet({ fields: { id: 'text', cents: 'integer', at: 'timestamp' } }))
   * ```
   */
  parquet<T extends object>(options: ParquetOutputOptions<T>): Sink<T>
}

/**
 * Files under a local path, or a `webhdfs://` or `s3://` URL. They appear once their batch has committed.
 *
 * @example
 * ```ts
 * import { files } from '@onceward/sink-files'
 *
 * payments.to(
 *   files('out/payments').jsonLines({
 *     directory: ({ at }) => [at.toISOString().slice(0, 10)],
 *     compression: 'gzip',
 *   }),
 * )
 * ```
 */
export function files(root: string | undefined, options: FileRootOptions = {}): FileOutputs {
  checkOptions('files()', options, ['name', 'maxOpenFiles', 'hdfs', 's3'])
  const name = checkName('name', options.name ?? 'files')
  const maxOpenFiles = checkInteger('maxOpenFiles', options.maxOpenFiles ?? 32, 1, 1024)
  const connect = parseRoot(root, options)

  const sink = <T, Row>({ directory = () => [] }: FileOutputOptions<T>, format: Format<T, Row>): Sink<T> => {
    checkFunction('directory', directory)
    const missingOnce = new Set<string>()
    return {
      name,
      delivery: 'staged',
      async open(context) {
        const each = inParallel(maxOpenFiles, context.signal)
        const target = await connect({ each, signal: context.signal })
        const output = { ...context, name, target, each }
        return {
          buffer: () => stagingBuffer(output, directory, format),
          relay: new Publisher(output, missingOnce),
        }
      },
    }
  }

  return {
    text<T>(options: Partial<TextOutputOptions<T>> = {}) {
      checkOptions('text()', options, ['directory', 'line', 'compression'])
      return sink(options, textFormat(options))
    },
    jsonLines(options = {}) {
      checkOptions('jsonLines()', options, ['directory', 'compression'])
      return sink(options, jsonLinesFormat(options))
    },
    objects(options = {}) {
      checkOptions('objects()', options, ['directory', 'compression'])
      return sink(options, objectsFormat(options))
    },
    csv(options) {
      checkOptions('csv()', options, ['directory', 'columns', 'header', 'separator', 'compression'])
      return sink(options, csvFormat(options))
    },
    parquet(options) {
      checkOptions('parquet()', options, ['directory', 'fields'])
      return sink(options, parquetFormat(options))
    },
  }
}
