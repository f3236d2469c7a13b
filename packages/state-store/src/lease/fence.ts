// What a worker remembers of its lease, and the checks that the store still agrees. A commit needs the store to be
// exactly as the lease left it. A read needs a server that has all the lease's commits: behind a proxy, it may be
// answered by a replica or by a former primary, and what it returns would then be committed on another server.
import {
  checkLease,
  checkPositions,
  checkRevision,
  partitionKey,
  type SourcePosition,
  type StoredLease,
} from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import type { LeasedRead } from '../sql/lease-rows.ts'
import { lockAndCount, readFence } from '../sql/read-fence.ts'
import { readRevision } from '../sql/read-revision.ts'
import type { Ownership } from '../sql/scope.ts'
import { type ConnectorWrites, checkConnectorWrites } from './connector-writes.ts'

export class Fence {
  readonly #database: Queryable
  /** What the partition rows must look like: this epoch, and the offsets of this lease's last commit. */
  readonly #mine: Ownership & { readonly offsets: Map<string, bigint> }
  readonly #connectors: ConnectorWrites
  #commits = 0

  constructor(
    database: Queryable,
    ownership: Ownership,
    positions: readonly SourcePosition[],
    connectors: ConnectorWrites,
  ) {
    this.#database = database
    this.#connectors = connectors
    const stored = new Map(positions.map((each) => [partitionKey(each), each.offset]))
    const held = (ownership.only ?? positions).map(partitionKey)
    this.#mine = { ...ownership, offsets: new Map(held.map((key) => [key, stored.get(key) as bigint])) }
  }

  /** How many commits the server has confirmed. */
  get commits(): number {
    return this.#commits
  }

  /** Starts a commit: locks the lease's rows until the transaction ends, checks them, and takes the next number. */
  async enter(transaction: Queryable): Promise<void> {
    const { confirmed } = this.#connectors
    const { positions, lease, connectorWrites } = await lockAndCount(transaction, this.#mine)
    checkPositions(positions, this.#mine)
    if (lease?.ended) await this.#checkRevision(transaction)
    checkLease(lease, this.#commits, 'commit')
    checkConnectorWrites(connectorWrites, confirmed)
  }

  /** The server has confirmed the commit that `enter` started. */
  committed(positions: readonly SourcePosition[]): void {
    for (const position of positions) this.#mine.offsets.set(partitionKey(position), position.offset)
    this.#commits++
  }

  async verify(): Promise<void> {
    const commits = this.#commits
    const { confirmed } = this.#connectors
    const { positions, lease, connectorWrites } = await readFence(this.#database, this.#mine)
    checkPositions(positions, this.#mine)
    if (lease?.ended) await this.#checkRevision(this.#database)
    checkLease(lease, commits, 'read')
    checkConnectorWrites(connectorWrites, confirmed)
  }

  /** Runs a read, and throws unless the server that answered has the lease open, with all its commits. */
  async read<Result>(work: () => Promise<LeasedRead<Result>>): Promise<Result> {
    const commits = this.#commits
    const { result, lease } = await work()
    await this.checkRead(lease, commits)
    return result
  }

  /** The check of `read`. `commits` is what this fence had before the read was sent. */
  async checkRead(lease: StoredLease | undefined, commits: number): Promise<void> {
    // The offset rows show who ended the lease. `verify` throws the error that says whether to claim again.
    if (lease?.ended) await this.verify()
    checkLease(lease, commits, 'read')
  }

  /** Finds out whether a command ended the lease. The offset rows cannot show that if the lease has no partition. */
  async #checkRevision(db: Queryable): Promise<void> {
    checkRevision(await readRevision(db, this.#mine), this.#mine.revision)
  }
}
