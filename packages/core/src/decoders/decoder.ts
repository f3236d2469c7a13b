import type { Slice } from '../ports/source.ts'
import { OncewardError } from '../shared/errors.ts'
import { checkFunction, invalidOption } from '../shared/option-checks.ts'

/** Turns a record's key or value into a `T`. A decoder that throws makes the record a bad record. */
export interface Decoder<T> {
  /** Reads `[start, end)` of a shared buffer, which it must neither change nor keep. `start` is -1 for null. */
  decode(bytes: Buffer, start: number, end: number): T
  /** Runs before each batch, to fetch what `decode` will need. `each` visits the batch's keys or values. */
  prepare?(each: (visit: (bytes: Buffer, start: number, end: number) => void) => void): Promise<void>
}

export function checkDecoder(option: string, decoder: unknown): void {
  // A Zod schema has a `decode` of its own, which would make every record a bad one.
  if ('~standard' in Object(decoder)) {
    throw new OncewardError('INVALID_OPTION', `${option} is a schema, and not a decoder`, {
      remedy: 'Wrap it in json().',
    })
  }
  if (typeof (decoder as Decoder<unknown> | undefined)?.decode !== 'function') {
    throw invalidOption(option, 'a decoder, such as json(), text() or bytes()', decoder)
  }
}

/** Implements a source's `prepare`, by running the `prepare` of its key decoder and its value decoder. */
export async function prepareDecoders(
  slices: readonly Slice[],
  decoders: { readonly key?: Decoder<unknown>; readonly value: Decoder<unknown> },
): Promise<void> {
  for (const field of ['key', 'value'] as const) {
    await decoders[field]?.prepare?.((visit) => {
      for (const slice of slices) {
        for (const record = slice.cursor(); record.next(); ) {
          if (field === 'key') visit(record.bytes, record.keyStart, record.keyEnd)
          else visit(record.bytes, record.valueStart, record.valueEnd)
        }
      }
    })
  }
}

export function refuseNull(start: number): void {
  if (start < 0)
    throw new Error('null where bytes were expected; wrap the decoder in nullable() to accept it')
}

/** The bytes as they are. */
export function bytes(): Decoder<Buffer> {
  return {
    decode(source, start, end) {
      refuseNull(start)
      return Buffer.from(source.subarray(start, end))
    },
  }
}

/** Accepts a null key or a tombstone as `null`. An empty value still goes to `decoder`. */
export function nullable<T>(decoder: Decoder<T>): Decoder<T | null> {
  checkDecoder('The argument of nullable()', decoder)
  return {
    decode: (source, start, end) => (start < 0 ? null : decoder.decode(source, start, end)),
    prepare: decoder.prepare?.bind(decoder),
  }
}

/** A decoder of your own. Throw to refuse a record. */
export function custom<T>(decode: (bytes: Buffer) => T): Decoder<T> {
  checkFunction('The argument of custom()', decode)
  const copy = bytes()
  return { decode: (source, start, end) => decode(copy.decode(source, start, end)) }
}
