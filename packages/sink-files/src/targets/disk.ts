import { constants } from 'node:fs'
import { access, mkdir, open, readdir, rename, rm } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import type { InParallel } from './in-parallel.ts'
import { type FailureCode, failure, parentOf, type Target, type TargetContext } from './target.ts'

const MAX_REMEMBERED = 50_000

/** Failures that stop the pipeline. Any other, such as a full disk, is retried. */
const PERMANENT_FAILURES: Readonly<Record<string, FailureCode>> = {
  EACCES: 'ACCESS_DENIED',
  EPERM: 'ACCESS_DENIED',
  EEXIST: 'OUTPUT_REFUSED',
  EILSEQ: 'OUTPUT_REFUSED',
  EISDIR: 'OUTPUT_REFUSED',
  ELOOP: 'OUTPUT_REFUSED',
  ENAMETOOLONG: 'OUTPUT_REFUSED',
  ENOTDIR: 'OUTPUT_REFUSED',
  EXDEV: 'OUTPUT_REFUSED',
}

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? ''

/** A local or mounted file system. `root` is absolute. */
export class Disk implements Target {
  readonly root: string
  readonly #each: InParallel
  /** Directories whose whole path is known to be durable. */
  readonly #durable = new Set<string>()

  private constructor(root: string, each: InParallel) {
    this.root = root
    this.#each = each
  }

  static async open(root: string, { each }: TargetContext): Promise<Disk> {
    const disk = new Disk(root, each)
    await disk.#orFail(createRoot(root))
    return disk
  }

  async makeDirectory(directory: string): Promise<void> {
    for (let level = directory; level; level = parentOf(level)) this.#durable.delete(level)
    await this.#orFail(mkdir(this.#at(directory), { recursive: true }))
  }

  write(path: string, bytes: Uint8Array): Promise<void> {
    return this.#orFail(writeDurably(this.#at(path), bytes))
  }

  async move(from: string, to: string): Promise<boolean> {
    const attempt = () => this.#found(rename(this.#at(from), this.#at(to)))
    if (await attempt()) return true
    // A reader may remove the new directory while it is still empty.
    while (await this.exists(from)) {
      await this.makeDirectory(parentOf(to))
      if (await attempt()) return true
    }
    return false
  }

  async persist(directories: readonly string[]): Promise<void> {
    if (this.#durable.size > MAX_REMEMBERED) this.#durable.clear()
    const notDurable = new Set<string>()
    for (const directory of directories) {
      for (let level = directory; level && !this.#durable.has(level); level = parentOf(level))
        notDurable.add(level)
    }
    const changed = new Set([...directories, ...[...notDurable].map(parentOf)])
    await this.#each(changed, (directory) => this.#found(syncDirectory(this.#at(directory))))
    for (const directory of notDurable) this.#durable.add(directory)
  }

  exists(path: string): Promise<boolean> {
    return this.#found(access(this.#at(path)))
  }

  list(directory: string): Promise<string[]> {
    return this.#orFail(readdir(this.#at(directory)).catch(ifMissing([])))
  }

  remove(directory: string): Promise<void> {
    return this.#orFail(rm(this.#at(directory), { recursive: true, force: true, maxRetries: 3 }))
  }

  #at(path: string): string {
    return join(this.root, path)
  }

  #found(work: Promise<void>): Promise<boolean> {
    return this.#orFail(work.then(() => true, ifMissing(false)))
  }

  #orFail<T>(work: Promise<T>): Promise<T> {
    return work.catch((error: unknown) => {
      throw failure(PERMANENT_FAILURES[codeOf(error)] ?? 'OUTPUT_UNAVAILABLE', this.root, error)
    })
  }
}

function ifMissing<T>(result: T): (error: unknown) => T {
  return (error) => {
    if (codeOf(error) !== 'ENOENT') throw error
    return result
  }
}

async function createRoot(root: string): Promise<void> {
  const first = await mkdir(root, { recursive: true })
  for (let level = root; first && level.length >= first.length; level = dirname(level)) {
    await syncDirectory(dirname(level))
  }
  await access(root, constants.W_OK)
}

async function writeDurably(path: string, bytes: Uint8Array): Promise<void> {
  const file = await open(path, 'wx')
  try {
    await file.writeFile(bytes)
    await file.sync()
  } finally {
    await file.close()
  }
}

async function syncDirectory(path: string): Promise<void> {
  const directory = await open(path, 'r')
  try {
    await directory.sync()
  } catch (error) {
    // Some mounts cannot sync a directory. PostgreSQL ignores the same two codes.
    if (codeOf(error) !== 'EINVAL' && codeOf(error) !== 'EBADF') throw error
  } finally {
    await directory.close()
  }
}
