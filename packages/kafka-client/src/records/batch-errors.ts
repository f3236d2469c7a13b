import { OncewardError } from '@onceward/core'

export function corruptBatch(what: string, offset?: bigint, cause?: unknown): OncewardError {
  return new OncewardError('INPUT_CORRUPT', `A record batch is corrupt: ${what}`, {
    offset,
    cause,
    remedy:
      "Check the broker's disk and the network, or move the partition's leadership to a healthy replica.",
  })
}

export function batchTooLarge(limit: number, offset: bigint): OncewardError {
  return new OncewardError('INPUT_TOO_LARGE', `A record batch does not decompress within ${limit} bytes`, {
    offset,
    remedy: 'Raise maxDecompressedBytes, or have the producer send smaller batches.',
  })
}
