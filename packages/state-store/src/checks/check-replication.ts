import type { Delivery, Finding } from '@onceward/core'
import type { CheckContext } from '@onceward/core/connector'
import { counted, type PipelineConnectors } from '@onceward/core/internal'
import type { Queryable } from '../connection/transaction.ts'
import { progressHidden } from '../replication/check-at-start.ts'
import { exposuresOf, PREVENT_HARM } from '../replication/exposure.ts'
import { type Replication, readReplication } from '../replication/read-replication.ts'

type Assessment = Pick<Finding, 'level' | 'message' | 'remedy'>

/** Says how the server replicates, and what a failover would then do to each output. */
export async function checkReplication(
  db: Queryable,
  waitForReplicas: number | undefined,
  connectors: PipelineConnectors,
  { report }: CheckContext,
): Promise<void> {
  const replication = await readReplication(db)
  const say = (subject: string, assessment: Assessment): void =>
    report({ subject, check: 'durability', ...assessment })
  say('postgres', assessServer(replication))
  if (waitForReplicas) say('postgres', assessWait(replication, waitForReplicas))
  const isHeld = Boolean(replication.synchronousNames || waitForReplicas)
  if (!isHeld && replication.replicas.length === 0) return

  for (const { subject, harm } of exposuresOf(connectors)) {
    const message = `A failover that loses commits ${harm}`
    if (isHeld)
      say(subject, {
        level: 'ok',
        message:
          'It acts only on commits that a replica has, so a failover to that replica keeps its promise',
      })
    else if (waitForReplicas === 0)
      say(subject, { level: 'ok', message: `${message}, which waitForReplicas: 0 accepts` })
    else say(subject, { level: 'warning', message, remedy: PREVENT_HARM })
  }
  for (const { name, delivery } of connectors.outputs) {
    const message = UNEXPOSED[delivery]
    if (message) say(`output ${name}`, { level: 'ok', message })
  }
}

const UNEXPOSED: Partial<Record<Delivery, string>> = {
  transactional: 'Its rows commit with the offsets, so any failover leaves each of them once',
  'at-least-once': 'It may get items again after a failover, as after a crash',
  'at-most-once': 'It gets the items of any commit that a failover loses a second time',
}

function assessServer({ synchronousNames, replicas, hasSynchronous }: Replication): Assessment {
  if (!synchronousNames) {
    const message =
      replicas.length > 0
        ? `Replication to ${replicas.join(', ')} is asynchronous`
        : 'No replica is seen to be connected'
    return { level: 'ok', message }
  }
  if (hasSynchronous) return { level: 'ok', message: `Replication is synchronous, to ${synchronousNames}` }
  return {
    level: 'error',
    message: `Commits wait for the synchronous replica ${synchronousNames}, which is not connected`,
    remedy: 'Bring it back, or change synchronous_standby_names.',
  }
}

function assessWait({ replicas, seesProgress }: Replication, required: number): Assessment {
  if (!seesProgress) {
    const { reason, remedy } = progressHidden()
    return { level: 'error', message: reason, remedy }
  }
  const message = `waitForReplicas is ${required}, with ${counted(replicas.length, 'replica')} connected`
  if (replicas.length >= required) return { level: 'ok', message }
  return {
    level: 'error',
    message,
    remedy: 'Outputs outside the database are held. Add replicas, or lower waitForReplicas.',
  }
}
