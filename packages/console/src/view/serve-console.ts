import type { OncewardError, Store } from '@onceward/core'
import { checkOptions, invalidOption } from '@onceward/core/internal'
import { overviewOf } from '@onceward/state-store/internal'
import { type ConsoleServer, LISTEN_OPTIONS, type ListenOptions, listen } from '../server/listen.ts'
import { viewRoutes } from './view.ts'

/** Serves the web console for every pipeline in a `postgresStore()`. It only reads, and outlasts an outage. */
export async function serveConsole(store: Store, options: ListenOptions): Promise<ConsoleServer> {
  checkOptions('serveConsole()', options, LISTEN_OPTIONS)
  const overview = overviewOf(store)
  // The error does not show the value, because the usual mistake is to pass the database URL, which holds a password.
  if (!overview) throw invalidOption('The store', 'the result of postgresStore(url)', store && {})
  try {
    // Fail at once on an error such as a wrong password. If the database is only unreachable, start anyway, and let
    // the page show that.
    await overview.pipelines().catch((error: OncewardError) => error.transient || Promise.reject(error))
    const { url, close } = await listen(viewRoutes(overview), options)
    return { url, close: () => close().then(() => overview.close()) }
  } catch (error) {
    await overview.close()
    throw error
  }
}
