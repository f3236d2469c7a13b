import { OncewardError } from '@onceward/core'
import { messageOf } from '@onceward/core/internal'
import type { InParallel } from './in-parallel.ts'

/** A file system under one root. Paths are relative to it, and joined by slashes. */
export interface Target {
  /** The root as it is shown in messages. It holds no secret. */
  readonly root: string
  /** Makes a directory, and any parents that are missing. */
  makeDirectory(directory: string): Promise<void>
  /** Makes a new file with durable content, in a directory that has been made. */
  write(path: string, bytes: Uint8Array): Promise<void>
  /**
   * Moves a file so that it appears whole, and makes its directory if need be. Returns false if `from` is not
   * there.
   */
  move(from: string, to: string): Promise<boolean>
  /** Makes the directories and the names in them durable. */
  persist(directories: readonly string[]): Promise<void>
  exists(path: string): Promise<boolean>
  /** The names in a directory. A missing one has none. */
  list(directory: string): Promise<string[]>
  /** Removes a directory of files, if it is there. */
  remove(directory: string): Promise<void>
}

export interface TargetContext {
  /**
   * Only `persist` and `remove` may use this. The other methods are already called through it, and calls must
   * not nest.
   */
  readonly each: InParallel
  /** Aborts when the target is no longer needed. */
  readonly signal: AbortSignal
}

export const parentOf = (path: string): string => path.slice(0, Math.max(0, path.lastIndexOf('/')))

const REMEDIES = {
  ACCESS_DENIED: 'Check the credentials, and that they may create, list, move and delete files there.',
  OUTPUT_REFUSED: 'Correct the root, or clear what is in the way. What is committed is published afterwards.',
  OUTPUT_UNAVAILABLE: 'Check that it is up and has room.',
}

export type FailureCode = keyof typeof REMEDIES

export function failure(code: FailureCode, root: string, cause: unknown): OncewardError {
  return new OncewardError(code, `Cannot write to ${root}: ${messageOf(cause)}`, {
    remedy: REMEDIES[code],
    cause,
  })
}
