import { MAX_VARINT32_BYTES, readVarint, varintEnd, writeVarint } from '../../shared/varint.ts'
import { DamagedPage } from './page.ts'

const FORMAT_VERSION = 1
export const BLOCKS_PER_FILTER = 4

/** Where a segment's pages are. Blocks come first and filters after them, and pages are numbered in that order. */
export interface SegmentIndex {
  /** The last key of each block, as a byte string. */
  readonly lastKeys: readonly string[]
  /** Where each page starts, and at last where the index does. */
  readonly starts: readonly number[]
}

/** The page with the filter for a block. */
export const filterPageOf = ({ lastKeys }: SegmentIndex, block: number): number =>
  lastKeys.length + Math.floor(block / BLOCKS_PER_FILTER)

export function writeIndex({ lastKeys, starts }: SegmentIndex): Buffer {
  const keyBytes = lastKeys.reduce((sum, key) => sum + key.length, 0)
  const bytes = Buffer.allocUnsafe(keyBytes + MAX_VARINT32_BYTES * (2 + lastKeys.length + starts.length))
  let at = 0
  for (const number of [FORMAT_VERSION, lastKeys.length, starts.length - 1])
    at = writeVarint(bytes, at, number)
  for (const key of lastKeys) {
    at = writeVarint(bytes, at, key.length)
    at += bytes.write(key, at, 'latin1')
  }
  for (let page = 1; page < starts.length; page++)
    at = writeVarint(bytes, at, (starts[page] as number) - (starts[page - 1] as number))
  return bytes.subarray(0, at)
}

export function readIndex(bytes: Buffer): SegmentIndex {
  let at = 0
  const take = (end: number): number => {
    if (end < 0 || end > bytes.length) throw new DamagedPage('an index is cut short')
    const start = at
    at = end
    return start
  }
  const number = (): number => readVarint(bytes, take(varintEnd(bytes, at, at + MAX_VARINT32_BYTES)), at)
  const version = number()
  if (version !== FORMAT_VERSION) throw new DamagedPage(`an index has the unknown version ${version}`)
  const [blocks, pages] = [number(), number()]
  const lastKeys: string[] = []
  while (lastKeys.length < blocks) {
    const length = number()
    lastKeys.push(bytes.toString('latin1', take(at + length), at))
  }
  const starts = [0]
  while (starts.length <= pages) starts.push((starts.at(-1) as number) + number())
  if (blocks === 0 || pages < blocks) throw new DamagedPage('an index has a wrong number of pages')
  return { lastKeys, starts }
}
