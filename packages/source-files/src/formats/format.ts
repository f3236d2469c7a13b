import { type Decoder, OncewardError } from '@onceward/core'
import { prepareDecoders, type RawRecord, type Slice } from '@onceward/core/connector'
import { checkDecoder } from '@onceward/core/internal'
import { decodeText } from './encoding.ts'

/** How one file is written. It is found once, and stored as JSON with each segment and dead letter. */
export interface Dialect {
  readonly encoding: string
  /** What ends a line. `'\n'` covers `'\r\n'` too. */
  readonly newline: '\n' | '\r'
  /** The byte at which records start, after a byte-order mark, a title and a header. */
  readonly dataStart: number
  /** Set if records are rows, whose quoted fields may hold line breaks. */
  readonly separator?: string
  /** The names in the header. */
  readonly columns?: readonly string[]
}

/** What is known about a sample, which is the first bytes of a file. */
export interface SampleState {
  /** The sample is the whole file. */
  readonly finished: boolean
  /** Waiting for more bytes would not help. */
  readonly mustDecide: boolean
}

interface TableFormat {
  /**
   * Adds the separator and the header to a dialect, from the first bytes of the file. If more bytes are needed, it
   * gives `undefined`, or throws if `state.mustDecide` is set.
   */
  completeDialect(sample: Buffer, dialect: Dialect, state: SampleState): Dialect | undefined
}

export interface Format<V> {
  /** Set if the records are rows of a table, and not single lines. */
  readonly table: TableFormat | undefined
  decode(record: RawRecord, dialect: Dialect | undefined): V
  /** Set if the decoder must see a batch before it decodes it, for example to fetch schemas. */
  readonly prepare: ((slices: readonly Slice[]) => Promise<void>) | undefined
}

export const FORMAT = Symbol('format')

/** A format that needs to see the file, and not only a line of it. `csv()` makes one. */
export interface FileFormat<V> {
  /** @internal */
  readonly [FORMAT]: Format<V>
}

export function formatOf<V>(value: Decoder<V> | FileFormat<V>): Format<V> {
  if (typeof value === 'object' && FORMAT in value) return value[FORMAT]
  checkDecoder('value', value)
  return {
    table: undefined,
    decode({ bytes, valueStart, valueEnd }, dialect) {
      if (dialect && dialect.encoding !== 'utf-8') {
        const line = Buffer.from(decodeText(bytes, valueStart, valueEnd, dialect.encoding))
        return value.decode(line, 0, line.length)
      }
      try {
        return value.decode(bytes, valueStart, valueEnd)
      } catch (error) {
        // If the encoding is at fault, this throws the error that names the option.
        if (dialect && !(error instanceof OncewardError)) decodeText(bytes, valueStart, valueEnd, 'utf-8')
        throw error
      }
    },
    prepare: value.prepare && ((slices) => prepareDecoders(slices, { value })),
  }
}
