import { OncewardError } from '@onceward/core'
import type { CheckContext } from '@onceward/core/connector'
import { findingOf, type PipelineConnectors } from '@onceward/core/internal'
import type { Database } from '../connection/database.ts'
import type { Settings } from '../settings/options.ts'
import { checkReplication } from './check-replication.ts'
import { checkSchema } from './check-schema.ts'
import { checkServer } from './check-server.ts'

export async function checkStore(
  database: Database,
  { schema, waitForReplicas }: Settings,
  connectors: PipelineConnectors,
  context: CheckContext,
): Promise<void> {
  const { timeoutMs, report } = context
  const silence = AbortSignal.any([context.signal, AbortSignal.timeout(timeoutMs)])
  const late = new Promise<never>((_resolve, reject) => {
    const error = new OncewardError('STORE_UNAVAILABLE', `PostgreSQL did not answer within ${timeoutMs} ms`)
    silence.addEventListener('abort', () => reject(error))
  })
  const check = async (): Promise<void> => {
    await checkServer(database, context)
    await checkReplication(database, waitForReplicas, connectors, context)
    await checkSchema(database, schema, context)
  }
  await Promise.race([check(), late]).catch((error: unknown) => report(findingOf('postgres', error)))
  await database.close()
}
