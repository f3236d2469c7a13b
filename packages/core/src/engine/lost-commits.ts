import { counted } from '../counted.ts'
import type { Lease } from '../ports/store.ts'
import { LEASE_RETENTION_MS, lostCommits } from '../ports/store-rules.ts'
import type { Attempt } from './attempt.ts'

/** A failover may take back several claims, so more than the last lease is remembered. */
const MAX_LEASES = 100

interface FormerLease {
  readonly id: string
  readonly leftAt: number
  commits: number
}

/**
 * Logs and counts the commits that the store confirmed to a worker and no longer has. The fence keeps results right
 * without it. It looks from the next attempt, since a failover usually breaks the connection before any fence fails.
 */
export class LostCommitDetector {
  #leases: FormerLease[] = []

  /** Call it when the attempt that held `lease` is over. */
  remember({ settings }: Attempt, lease: Lease): void {
    const last = lease.lastCommit?.()
    if (!last?.number) return
    this.#leases.push({ id: last.lease, commits: last.number, leftAt: settings.clock.elapsed() })
    if (this.#leases.length > MAX_LEASES) this.#leases.shift()
  }

  async look({ settings, session, logger, pulse }: Attempt): Promise<void> {
    // The store deletes old leases, which must not be taken for lost ones.
    const oldest = settings.clock.elapsed() - LEASE_RETENTION_MS / 2
    const leases = this.#leases.filter(({ leftAt, commits }) => leftAt > oldest && commits > 0)
    this.#leases = leases
    if (leases.length === 0 || !session.findLeases) return
    const stored = await session.findLeases(leases.map(({ id }) => id))
    let lost = 0
    for (const lease of leases) {
      const missing = lostCommits(stored.get(lease.id), lease.commits)
      lease.commits -= missing
      lost += missing
    }
    if (lost === 0) return
    pulse.lostCommits += lost
    logger.warn(
      { pipeline: settings.name, lostCommits: lost },
      `The store has lost ${counted(lost, 'commit')} of this worker, as after a failover or a restore. ` +
        'The pipeline goes on from what the store holds. See docs/failover.md for what outputs outside the database may repeat.',
    )
  }
}
