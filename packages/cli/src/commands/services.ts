import { once } from 'node:events'
import { locate } from '@onceward/core/internal'
import { stopSignal } from '../stop-signal.ts'

/** Quotes a value for the shell, since an address from the environment may contain `&` or `$`. */
const shellWord = (text: string): string =>
  /^[\w@:/.,-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`

/** Returns the exit code. */
export async function services({ json = false }: { json?: boolean }): Promise<number> {
  const stopped = once(stopSignal(), 'abort')
  try {
    const { startServices } = await import('@onceward/dev-services').catch((cause: unknown) => {
      const remedy = 'Install its tarball, onceward-dev-services, as a development dependency.'
      throw new Error(`This command needs @onceward/dev-services. ${remedy}`, { cause })
    })
    const { brokers, databaseUrl, stop } = await startServices()
    console.log(
      json
        ? JSON.stringify({ brokers, databaseUrl })
        : `export KAFKA_BROKERS=${shellWord(brokers)}\nexport DATABASE_URL=${shellWord(databaseUrl)}`,
    )
    // If the environment names both services, no server is started, and only this timer keeps the process alive.
    const keepAlive = setInterval(() => {}, 2 ** 30)
    await stopped
    clearInterval(keepAlive)
    await stop()
    return 0
  } catch (error) {
    console.error(locate(error).message)
    return 1
  }
}
