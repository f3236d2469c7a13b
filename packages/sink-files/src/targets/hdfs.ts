import { failure, parentOf, type Target, type TargetContext } from './target.ts'
import { type HdfsAddress, WebHdfsClient } from './webhdfs-client.ts'

interface Listing {
  readonly FileStatuses: { readonly FileStatus: readonly { readonly pathSuffix: string }[] }
}

/** HDFS, over WebHDFS. */
export class Hdfs implements Target {
  readonly root: string
  readonly #base: string
  readonly #client: WebHdfsClient

  private constructor(address: HdfsAddress, signal: AbortSignal) {
    this.root = address.root
    this.#base = address.base
    this.#client = new WebHdfsClient(address, signal)
  }

  static async open(address: HdfsAddress, { signal }: TargetContext): Promise<Hdfs> {
    const hdfs = new Hdfs(address, signal)
    await hdfs.makeDirectory('')
    await hdfs.#client.call('GET', '', { op: 'CHECKACCESS', fsaction: 'rwx' })
    return hdfs
  }

  async makeDirectory(directory: string): Promise<void> {
    await this.#client.call('PUT', directory, { op: 'MKDIRS' })
  }

  write(path: string, bytes: Uint8Array): Promise<void> {
    // Without sync_block, data nodes acknowledge what they have only in memory.
    return this.#client.upload(path, { op: 'CREATE', createflag: 'create,sync_block' }, bytes)
  }

  async move(from: string, to: string): Promise<boolean> {
    // WebHDFS gives no reason for a failed rename, so check the two likely ones: the source is gone, or the
    // directory is missing.
    if (await this.#rename(from, to)) return true
    if (!(await this.exists(from))) return false
    await this.makeDirectory(parentOf(to))
    if (await this.#rename(from, to)) return true
    if (!(await this.exists(from))) return false
    throw failure('OUTPUT_UNAVAILABLE', this.root, new Error(`${from} could not be renamed to ${to}`))
  }

  /** There is nothing to do, since the name node syncs its journal before it answers. */
  async persist(): Promise<void> {}

  async exists(path: string): Promise<boolean> {
    return (await this.#client.call('GET', path, { op: 'GETFILESTATUS' })) !== undefined
  }

  async list(directory: string): Promise<string[]> {
    const listing = await this.#client.call<Listing>('GET', directory, { op: 'LISTSTATUS' })
    return listing?.FileStatuses.FileStatus.map(({ pathSuffix }) => pathSuffix) ?? []
  }

  async remove(directory: string): Promise<void> {
    await this.#client.call('DELETE', directory, { op: 'DELETE', recursive: 'true' })
  }

  async #rename(from: string, to: string): Promise<boolean> {
    const parameters = { op: 'RENAME', destination: `${this.#base}/${to}` }
    return (await this.#client.call<{ boolean: boolean }>('PUT', from, parameters))?.boolean === true
  }
}
