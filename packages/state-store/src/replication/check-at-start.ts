import { OncewardError } from '@onceward/core'
import type { PipelineConnectors } from '@onceward/core/internal'
import type { Access } from '../sql/access.ts'
import { exposuresOf, PREVENT_HARM } from './exposure.ts'
import { readReplication } from './read-replication.ts'

export const progressHidden = (): OncewardError =>
  new OncewardError(
    'ACCESS_DENIED',
    'waitForReplicas is set, but this role may not see how far the replicas have come',
    {
      remedy:
        'Run GRANT pg_read_all_stats TO <this role>, and leave it SELECT on pg_stat_replication and pg_stat_activity.',
    },
  )

/** Refuses a `waitForReplicas` that cannot work, and warns where it is needed and not set. */
export async function checkReplicationAtStart(
  { database, settings: { waitForReplicas }, scope, logger }: Access,
  connectors: PipelineConnectors,
): Promise<void> {
  if (waitForReplicas === 0) return
  if (waitForReplicas !== undefined) {
    if (!(await readReplication(database)).seesProgress) throw progressHidden()
    return
  }
  const exposures = exposuresOf(connectors)
  if (exposures.length === 0) return
  const { synchronousNames, replicas } = await readReplication(database)
  if (synchronousNames || replicas.length === 0) return
  const harms = exposures.map(({ subject, harm }) => `${harm} (${subject})`).join(', and ')
  logger.warn(
    { pipeline: scope.pipeline, replicas },
    `PostgreSQL replicates asynchronously to ${replicas.join(', ')}. A failover that loses commits ${harms}. ${PREVENT_HARM}`,
  )
}
