import { createHash } from 'node:crypto'
import { type FileHandle, open } from 'node:fs/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Logger, OncewardError } from '@onceward/core'
import {
  messageOf,
  type Partition,
  type Position,
  type ReadRequest,
  type Slice,
  type SourceReader,
} from '@onceward/core/connector'
import { LINE_FEED, LineCursor } from './line-cursor.ts'

const POLL_MS = 100
const BLOCK_BYTES = 64 * 1024
const FINGERPRINT_BYTES = 256
const MAX_LINE_BYTES = 64 * 1024 * 1024

/** Reads one file, where an offset is a byte position. The file is opened anew each time, to see a swap. */
export class FileReader implements SourceReader {
  readonly #path: string
  readonly #partitions: readonly Partition[]
  readonly #logger: Logger
  #checkedEnding = false

  constructor(path: string, logger: Logger) {
    this.#logger = logger
    this.#path = path
    this.#partitions = [{ topic: path, partition: 0 }]
  }

  partitions(): Promise<readonly Partition[]> {
    return this.#withFile(async () => this.#partitions)
  }

  async startPositions(partitions: readonly Partition[]): Promise<readonly Position[]> {
    return partitions.map((partition) => ({ ...partition, offset: 0n, fingerprint: null }))
  }

  ends(positions: readonly Position[]): Promise<readonly bigint[]> {
    return this.#withFile((file) =>
      Promise.all(positions.map((position) => this.#endOfLastLine(file, position))),
    )
  }

  read(requests: readonly ReadRequest[], maxBytes: number): Promise<readonly Slice[]> {
    return this.#withFile((file) =>
      Promise.all(requests.map((request) => this.#slice(file, request, maxBytes))),
    )
  }

  waitForInput(): Promise<void> {
    return sleep(POLL_MS)
  }

  async close(): Promise<void> {}

  async #endOfLastLine(file: FileHandle, position: Position): Promise<bigint> {
    await this.#verify(file, position)
    const from = Number(position.offset)
    const { size } = await file.stat()
    await this.#warnOfUnfinishedLine(file, size)
    for (let end = size; end > from; end -= BLOCK_BYTES) {
      const start = Math.max(from, end - BLOCK_BYTES)
      const feed = (await readBytes(file, start, end - start)).lastIndexOf(LINE_FEED)
      if (feed >= 0) return BigInt(start + feed + 1)
      if (size - start > MAX_LINE_BYTES) throw this.#lineTooLong(position)
    }
    return position.offset
  }

  /** Once per attempt: a file that will never get its last line feed would lose that line in silence. */
  async #warnOfUnfinishedLine(file: FileHandle, size: number): Promise<void> {
    if (this.#checkedEnding) return
    this.#checkedEnding = true
    if (size === 0 || (await readBytes(file, size - 1, 1))[0] === LINE_FEED) return
    const message = `${this.#path} does not end with a line feed. What follows the last one is not read until it does.`
    this.#logger.warn({ topic: this.#path }, message)
  }

  async #slice(
    file: FileHandle,
    { position, until, maxRecords }: ReadRequest,
    maxBytes: number,
  ): Promise<Slice> {
    await this.#verify(file, position)
    const from = Number(position.offset)
    const available = Number(until) - from
    let bytes = await readBytes(
      file,
      from,
      Math.min(available, maxBytes, Math.max(BLOCK_BYTES, 256 * maxRecords)),
    )
    if (!bytes.includes(LINE_FEED)) bytes = await readBytes(file, from, Math.min(available, MAX_LINE_BYTES))
    if (!bytes.includes(LINE_FEED)) throw this.#lineTooLong(position)

    const lines = new LineCursor(bytes, position.offset)
    let records = 0
    while (records < maxRecords && lines.next()) records++
    const offset = position.offset + BigInt(lines.consumed)
    return {
      next: { topic: this.#path, partition: 0, offset, fingerprint: await fingerprintBefore(file, offset) },
      records,
      bytes: lines.consumed,
      cursor: () => new LineCursor(bytes.subarray(0, lines.consumed), position.offset),
    }
  }

  async #verify(file: FileHandle, { offset, fingerprint }: Position): Promise<void> {
    if (fingerprint === null || fingerprint === (await fingerprintBefore(file, offset))) return
    throw new OncewardError('INPUT_REWRITTEN', 'The file was truncated or replaced', {
      topic: this.#path,
      offset,
      remedy: 'Put the file back, or reset the pipeline.',
    })
  }

  #lineTooLong({ offset }: Position): OncewardError {
    return new OncewardError('INPUT_TOO_LARGE', `A line is longer than ${MAX_LINE_BYTES} bytes`, {
      topic: this.#path,
      offset,
      remedy: 'Check that the file is text with a line feed after each record.',
    })
  }

  async #withFile<Result>(work: (file: FileHandle) => Promise<Result>): Promise<Result> {
    let file: FileHandle | undefined
    try {
      file = await open(this.#path)
      return await work(file)
    } catch (cause) {
      if (cause instanceof OncewardError) throw cause
      const { code = '' } = cause as NodeJS.ErrnoException
      const ours = /^E(NOENT|ISDIR|NOTDIR)$/.test(code)
        ? 'INPUT_NOT_FOUND'
        : code === 'EACCES'
          ? 'ACCESS_DENIED'
          : 'SOURCE_UNAVAILABLE'
      throw new OncewardError(ours, `The file cannot be read: ${messageOf(cause)}`, {
        topic: this.#path,
        cause,
      })
    } finally {
      await file?.close()
    }
  }
}

async function readBytes(file: FileHandle, start: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, start)
  return buffer.subarray(0, bytesRead)
}

async function fingerprintBefore(file: FileHandle, offset: bigint): Promise<string> {
  const length = Math.min(Number(offset), FINGERPRINT_BYTES)
  return createHash('sha256')
    .update(await readBytes(file, Number(offset) - length, length))
    .digest('base64url')
}
