// A page is the unit in which a segment is checked, compressed, fetched and cached: a block, a filter or the index.

import { crc32, deflateRawSync, inflateRawSync } from 'node:zlib'
import { messageOf } from '../../shared/errors.ts'

const PLAIN = 0
const DEFLATED = 1
/** The way in which it is compressed, and a checksum. */
const TRAILER_BYTES = 5
/** Setting up the compressor takes longer than writing fewer bytes than this. */
const WORTH_COMPRESSING = 2048

/** A window as large as a block, since setting up a larger one takes time for each page. */
const DEFLATE = { level: 1, windowBits: 14, memLevel: 7 }

/** The bytes of a page are not what was written. */
export class DamagedPage extends Error {}

/** The checksum also covers where the page belongs, so that a page in the wrong place is noticed. */
const checksumOf = (bytes: Buffer, segment: string, start: number): number =>
  crc32(bytes, crc32(`${segment} ${start}`))

/** The page as it is stored at `start` in a segment. */
export function packPage(content: Buffer, segment: string, start: number, compress: boolean): Buffer {
  const deflated =
    compress && content.length >= WORTH_COMPRESSING ? deflateRawSync(content, DEFLATE) : content
  const isSmaller = deflated.length < content.length
  const body = isSmaller ? deflated : content
  const page = Buffer.allocUnsafe(body.length + TRAILER_BYTES)
  body.copy(page)
  page[body.length] = isSmaller ? DEFLATED : PLAIN
  page.writeUInt32LE(checksumOf(page.subarray(0, -4), segment, start), page.length - 4)
  return page
}

export function unpackPage(page: Buffer, segment: string, start: number): Buffer {
  if (page.length < TRAILER_BYTES) throw new DamagedPage('a page is cut short')
  if (page.readUInt32LE(page.length - 4) !== checksumOf(page.subarray(0, -4), segment, start))
    throw new DamagedPage('a page does not match its checksum')
  const body = page.subarray(0, -TRAILER_BYTES)
  const method = page[body.length]
  if (method === PLAIN) return body
  if (method !== DEFLATED) throw new DamagedPage(`a page is compressed in an unknown way, ${method}`)
  try {
    return inflateRawSync(body, { chunkSize: 20 * 1024 })
  } catch (error) {
    throw new DamagedPage(`a page cannot be decompressed: ${messageOf(error)}`)
  }
}
