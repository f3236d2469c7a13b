import type { Clock } from '../../ports/clock.ts'
import type { Lease } from '../../ports/lease.ts'
import type { StoreSession } from '../../ports/store.ts'
import { LEASE_RETENTION_MS, lostCommits } from '../../store-rules/fence.ts'

/** A failover may take back several claims, so more than the last lease is remembered. */
const MAX_LEASES = 100

interface FormerLease {
  readonly id: string
  readonly leftAt: number
  commits: number
}

/**
 * Finds the commits that the store confirmed to a worker and no longer has. The fence keeps results right
 * without it, so this only reports them. It checks in the next attempt, since a failover usually breaks the
 * connection before any fence fails.
 */
export class LostCommitDetector {
  readonly #clock: Clock
  readonly #onLost: (commits: number) => void
  #leases: FormerLease[] = []

  constructor(clock: Clock, onLost: (commits: number) => void) {
    this.#clock = clock
    this.#onLost = onLost
  }

  /** Call it when the attempt that held `lease` is over. */
  remember(lease: Lease): void {
    const last = lease.capabilities.lastCommit?.()
    if (!last?.number) return
    this.#leases.push({ id: last.lease, commits: last.number, leftAt: this.#clock.elapsed() })
    if (this.#leases.length > MAX_LEASES) this.#leases.shift()
  }

  async check({ capabilities: { findLeases } }: StoreSession): Promise<void> {
    // The store deletes old leases, which must not be taken for lost ones.
    const oldest = this.#clock.elapsed() - LEASE_RETENTION_MS / 2
    const leases = this.#leases.filter(({ leftAt, commits }) => leftAt > oldest && commits > 0)
    this.#leases = leases
    if (leases.length === 0 || !findLeases) return
    const stored = await findLeases(leases.map(({ id }) => id))
    let lost = 0
    for (const lease of leases) {
      const missing = lostCommits(stored.get(lease.id), lease.commits)
      lease.commits -= missing
      lost += missing
    }
    if (lost > 0) this.#onLost(lost)
  }
}
