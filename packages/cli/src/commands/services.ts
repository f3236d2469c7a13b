import { once } from 'node:events'
import { messageOf } from '@onceward/core/internal'
import { stopSignal } from '../stop-signal.ts'

/** Returns the exit code. */
export async function services({ json = false }: { json?: boolean }): Promise<number> {
  const stopped = once(stopSignal(), 'abort')
  try {
    const { startServices } = await import('@onceward/dev-services').catch((cause: unknown) => {
      throw new Error('This command needs the package @onceward/dev-services.', { cause })
    })
    const { brokers, databaseUrl, stop } = await startServices()
    console.log(
      json
        ? JSON.stringify({ brokers, databaseUrl })
        : `export KAFKA_BROKERS=${brokers}\nexport DATABASE_URL=${databaseUrl}`,
    )
    // With both services given from outside, nothing else keeps the process waiting.
    const keepAlive = setInterval(() => {}, 2 ** 30)
    await stopped
    clearInterval(keepAlive)
    await stop()
    return 0
  } catch (error) {
    console.error(messageOf(error))
    return 1
  }
}
