import { promisify } from 'node:util'
import { gzip } from 'node:zlib'

/** The choices, in the order of their numbers in a batch's header. */
export const COMPRESSIONS = ['none', 'gzip', 'snappy', 'lz4'] as const

/** How record batches are compressed. */
export type Compression = (typeof COMPRESSIONS)[number]

/** Each compressor works off the main thread. A library is loaded when it is first used. */
export const COMPRESS: Readonly<Record<Compression, (records: Buffer) => Promise<Buffer>>> = {
  none: async (records) => records,
  gzip: promisify(gzip),
  snappy: async (records) => (await import('snappy')).compress(records),
  lz4: async (records) => (await import('lz4-napi')).compressFrame(records),
}
