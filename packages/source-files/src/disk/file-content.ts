import { type FileHandle, open } from 'node:fs/promises'
import { pipeline, Readable } from 'node:stream'
import { crc32, createGunzip } from 'node:zlib'
import { codeOf, unlessGone } from './failures.ts'
import { inodeOf } from './file-entry.ts'

const BLOCK_BYTES = 256 * 1024

export const isBadGzip = (error: unknown): boolean => codeOf(error).startsWith('Z_')

/**
 * The bytes of an open file, inflated if it is gzip. Reading gzip backwards inflates it again from its start,
 * so callers should read forwards.
 */
export class FileContent {
  readonly inode: string
  /** The size on disk when the file was opened. For gzip, that is the compressed size. */
  readonly size: number
  readonly gzip: boolean
  readonly #handle: FileHandle
  readonly #signal: AbortSignal
  #inflated: { blocks: AsyncIterator<Buffer>; position: number; rest: Buffer } | undefined

  private constructor(handle: FileHandle, inode: string, size: number, gzip: boolean, signal: AbortSignal) {
    this.#handle = handle
    this.inode = inode
    this.size = size
    this.gzip = gzip
    this.#signal = signal
  }

  /** Gives `undefined` if the file is gone. */
  static async open(path: string, signal: AbortSignal): Promise<FileContent | undefined> {
    const handle = await open(path).catch(unlessGone)
    if (!handle) return undefined
    try {
      const [stats, { buffer }] = await Promise.all([
        handle.stat({ bigint: true }),
        handle.read(Buffer.alloc(2), 0, 2, 0),
      ])
      return new FileContent(
        handle,
        inodeOf(stats),
        Number(stats.size),
        buffer.readUInt16BE() === 0x1f8b,
        signal,
      )
    } catch (error) {
      await handle.close()
      throw error
    }
  }

  /** Gives fewer than `length` bytes only at the end of the file. */
  async read(start: number, length: number): Promise<Buffer> {
    if (!this.gzip) return this.#readRaw(start, length)
    if (!this.#inflated || start < this.#inflated.position) {
      await this.#inflated?.blocks.return?.()
      this.#inflated = { blocks: this.#inflate(), position: 0, rest: Buffer.alloc(0) }
    }
    const stream = this.#inflated
    const parts: Buffer[] = []
    while (stream.position < start + length) {
      this.#signal.throwIfAborted()
      if (stream.rest.length === 0) {
        const { done, value } = await stream.blocks.next()
        if (done) break
        stream.rest = value
      }
      const taken = stream.rest.subarray(0, start + length - stream.position)
      if (stream.position + taken.length > start)
        parts.push(taken.subarray(Math.max(0, start - stream.position)))
      stream.position += taken.length
      stream.rest = stream.rest.subarray(taken.length)
    }
    return Buffer.concat(parts)
  }

  /** The CRC-32 of the first `limit` bytes, or of all if there are fewer. */
  async digest(limit: number): Promise<{ length: number; checksum: number }> {
    let [length, checksum] = [0, 0]
    while (length < limit) {
      const block = await this.read(length, Math.min(BLOCK_BYTES, limit - length))
      if (block.length === 0) break
      length += block.length
      checksum = crc32(block, checksum)
    }
    return { length, checksum }
  }

  async close(): Promise<void> {
    await this.#inflated?.blocks.return?.()
    await this.#handle.close()
  }

  async #readRaw(start: number, wanted: number): Promise<Buffer> {
    const bytes = Buffer.allocUnsafe(Math.max(0, Math.min(wanted, this.size - start)))
    let filled = 0
    while (filled < bytes.length) {
      this.#signal.throwIfAborted()
      const { bytesRead } = await this.#handle.read(bytes, filled, bytes.length - filled, start + filled)
      if (bytesRead === 0) break
      filled += bytesRead
    }
    return bytes.subarray(0, filled)
  }

  #inflate(): AsyncIterator<Buffer> {
    const blocks = Readable.from(this.#rawBlocks(), { objectMode: false })
    // The callback is empty because the iterator throws any failure to the reader.
    return pipeline(blocks, createGunzip({ chunkSize: BLOCK_BYTES }), () => {})[Symbol.asyncIterator]()
  }

  async *#rawBlocks(): AsyncGenerator<Buffer> {
    for (let start = 0; start < this.size; start += BLOCK_BYTES) yield await this.#readRaw(start, BLOCK_BYTES)
  }
}

/** Runs `work` on the file at `path`. Gives `undefined` if that is no longer the file with this `inode`. */
export async function withContent<Result>(
  { path, inode }: { readonly path: string; readonly inode: string },
  signal: AbortSignal,
  work: (content: FileContent) => Promise<Result>,
): Promise<Result | undefined> {
  const content = await FileContent.open(path, signal)
  try {
    return content?.inode === inode ? await work(content) : undefined
  } finally {
    await content?.close()
  }
}
