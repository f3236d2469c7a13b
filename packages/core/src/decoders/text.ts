import { isUtf8 } from 'node:buffer'
import { checkFlag, checkOptions } from '../shared/option-checks.ts'
import { type Decoder, refuseNull } from './decoder.ts'

const BYTE_ORDER_MARK = 0xfeff
const LINE_FEED = 10
const CARRIAGE_RETURN = 13

/** The method that `toString` calls after checking its arguments. Those checks took 4% of the running-sum benchmark. */
const utf8Slice: (this: Buffer, start: number, end: number) => string = Reflect.get(
  Buffer.prototype,
  'utf8Slice',
)

/** The options of `text()`. */
export interface TextOptions {
  /** Keeps a byte-order mark and a trailing line ending. Default false. */
  readonly exact?: boolean
}

/** UTF-8 text. A byte-order mark and one trailing line ending are dropped, unless `exact` is set. */
export function text(options: TextOptions = {}): Decoder<string> {
  checkOptions('text()', options, ['exact'])
  checkFlag('exact', options.exact)
  return { decode: options.exact ? readUtf8 : readLine }
}

function readUtf8(bytes: Buffer, start: number, end: number): string {
  refuseNull(start)
  const decoded = utf8Slice.call(bytes, start, end)
  // Node puts U+FFFD in place of invalid bytes, so only text that holds one needs a second look.
  if (decoded.includes('\ufffd') && !isUtf8(bytes.subarray(start, end))) {
    const mark = end - start >= 2 ? bytes.readUInt16BE(start) : 0
    throw new Error(
      mark === 0xfffe || mark === 0xfeff ? 'UTF-16 where UTF-8 was expected' : 'not valid UTF-8',
    )
  }
  return decoded
}

/** Reads UTF-8 text without a byte-order mark and a trailing line ending, which editors and shell pipes add. */
export function readLine(bytes: Buffer, start: number, end: number): string {
  let last = end
  if (last > start && bytes[last - 1] === LINE_FEED) last--
  if (last > start && bytes[last - 1] === CARRIAGE_RETURN) last--
  const line = readUtf8(bytes, start, last)
  return line.charCodeAt(0) === BYTE_ORDER_MARK ? line.slice(1) : line
}
