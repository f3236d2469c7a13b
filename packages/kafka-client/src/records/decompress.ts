// Decompresses record batches within a limit. Every codec finds out or caps the size of its output before it
// allocates, so a small batch cannot exhaust memory. The libraries for snappy and LZ4 take no limit, which is
// why their headers are read here.
import { gunzipSync } from 'node:zlib'
import { OncewardError } from '@onceward/core'
import { MAX_VARINT32_BYTES, messageOf, readVarint, varintEnd } from '@onceward/core/internal'
import { batchTooLarge, corruptBatch } from './batch-errors.ts'
import type { RecordBatch } from './record-batch.ts'

/** Returns `undefined` where the output would be larger than `limit`. */
type Inflate = (compressed: Buffer, limit: number) => Buffer | undefined

/** By the codec's number in the batch header. Each library is loaded when its codec is first met. */
const LOADERS: Readonly<Record<number, () => Promise<Inflate>>> = {
  1: async () => gunzip,
  2: loadSnappy,
  3: loadLz4,
  4: loadZstd,
}
const loaded = new Map<number, Inflate>([[0, (bytes) => bytes]])

export const isCodecLoaded = (codec: number): boolean => loaded.has(codec)

export async function loadCodec({ codec, baseOffset }: RecordBatch): Promise<void> {
  const load = LOADERS[codec]
  if (!load)
    throw new OncewardError('UNSUPPORTED', `Unknown compression codec ${codec}`, { offset: baseOffset })
  loaded.set(codec, await load())
}

/** Returns the decompressed records. `loadCodec` must have loaded the batch's codec. */
export function decompress({ codec, body, baseOffset }: RecordBatch, limit: number): Buffer {
  let records: Buffer | undefined
  try {
    records = (loaded.get(codec) as Inflate)(body, limit)
  } catch (cause) {
    throw corruptBatch(`it cannot be decompressed: ${messageOf(cause)}`, baseOffset, cause)
  }
  if (records === undefined || records.length > limit) throw batchTooLarge(limit, baseOffset)
  return records
}

function gunzip(compressed: Buffer, limit: number): Buffer | undefined {
  try {
    return gunzipSync(compressed, { maxOutputLength: limit })
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') return undefined
    throw error
  }
}

const XERIAL_MAGIC = Buffer.from('\x82SNAPPY\0', 'latin1')
const XERIAL_HEADER_BYTES = 16

/** The Java client frames its snappy blocks. librdkafka sends one bare block. */
function snappyBlocks(compressed: Buffer): Buffer[] {
  if (!compressed.subarray(0, XERIAL_MAGIC.length).equals(XERIAL_MAGIC)) return [compressed]
  const blocks: Buffer[] = []
  for (let at = XERIAL_HEADER_BYTES; at < compressed.length; ) {
    const end = at + 4 + compressed.readUInt32BE(at)
    blocks.push(compressed.subarray(at + 4, end))
    at = end
  }
  return blocks
}

/** A block starts with its decompressed size. If that is unreadable, the library refuses the block. */
function snappyLength(block: Buffer): number {
  const end = varintEnd(block, 0, MAX_VARINT32_BYTES)
  return end < 0 ? 0 : readVarint(block, 0, end)
}

async function loadSnappy(): Promise<Inflate> {
  const { uncompressSync } = await import('snappy')
  return (compressed, limit) => {
    const blocks = snappyBlocks(compressed)
    if (blocks.reduce((sum, block) => sum + snappyLength(block), 0) > limit) return undefined
    const parts = blocks.map((block) => uncompressSync(block, { asBuffer: true }) as Buffer)
    return parts.length === 1 ? parts[0] : Buffer.concat(parts)
  }
}

const LZ4_FLAG = { blockChecksums: 0x10, contentSize: 0x08, dictionary: 0x01 } as const
const LZ4_STORED_BLOCK = 0x8000_0000
const LZ4_MAX_RATIO = 255

/**
 * An upper bound on the decompressed size of all but the last block of a frame. The last block is seldom full,
 * so counting it could refuse a batch that fits.
 */
function lz4Bound(frame: Buffer): number {
  const flags = frame.readUInt8(4)
  const maxBlock = 1 << (8 + 2 * ((frame.readUInt8(5) >> 4) & 7))
  let at = 7 + (flags & LZ4_FLAG.contentSize ? 8 : 0) + (flags & LZ4_FLAG.dictionary ? 4 : 0)
  let bound = 0
  let last = 0
  for (let word = frame.readUInt32LE(at); word !== 0; word = frame.readUInt32LE(at)) {
    const size = word % LZ4_STORED_BLOCK
    bound += last
    last = word >= LZ4_STORED_BLOCK ? size : Math.min(maxBlock, size * LZ4_MAX_RATIO)
    at += 4 + size + (flags & LZ4_FLAG.blockChecksums ? 4 : 0)
  }
  return bound
}

async function loadLz4(): Promise<Inflate> {
  const { decompressFrameSync } = await import('lz4-napi')
  return (compressed, limit) => (lz4Bound(compressed) > limit ? undefined : decompressFrameSync(compressed))
}

async function loadZstd(): Promise<Inflate> {
  const { ZSTDDecoder } = await import('zstddec')
  const decoder = new ZSTDDecoder()
  await decoder.init()
  return (compressed, limit) => {
    // The decoder returns no bytes on any failure. Brokers refuse a batch that does not decompress, so the only
    // cause that remains is the limit.
    const out = decoder.decode(compressed, limit)
    return out.length === 0 ? undefined : Buffer.from(out.buffer, out.byteOffset, out.length)
  }
}
