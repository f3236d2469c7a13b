// The one module that knows the registry client. It takes only the client's requests, from below its public
// class, which caches without bound, rounds longs and ignores message indexes. Hence the exact version.
import { createRequire } from 'node:module'
import type {
  SchemaRegistryAPIClient,
  SchemaRegistryAPIClientArgs,
} from '@kafkajs/confluent-schema-registry/dist/api/index.js'
import { messageOf } from '@onceward/core/internal'
import type { Connection } from './options.ts'

// Node and test runners disagree on what the default import of this module is.
const createClient: (options: SchemaRegistryAPIClientArgs) => SchemaRegistryAPIClient = createRequire(
  import.meta.url,
)('@kafkajs/confluent-schema-registry/dist/api/index.js').default

type Middleware = NonNullable<SchemaRegistryAPIClientArgs['middlewares']>[number]
type Response = Parameters<NonNullable<NonNullable<SchemaRegistryAPIClientArgs['retry']>['validateRetry']>>[0]

export type Call = (client: SchemaRegistryAPIClient) => Promise<Response>

export interface Reply {
  readonly status: number
  readonly body: { readonly [field: string]: unknown }
}

/**
 * The client's errors lack the registry's error code, and this hook is the only one that sees it. All clients in
 * a process share the hook, so it gives the default answer for requests that are not ours.
 */
function validateRetry(response: Response): boolean {
  const { observe } = response.request().context() as { observe?: (response: Response) => void }
  observe?.(response)
  return !observe && response.status() >= 500
}

/** Gives the reply, whatever its status. Throws if none comes in time. */
export async function send(
  connection: Connection,
  authorization: string | undefined,
  call: Call,
): Promise<Reply> {
  const { url: host, agent, timeoutMs } = connection
  const signal = AbortSignal.timeout(timeoutMs)
  let seen: Response | undefined
  const observe = (response: Response): void => {
    seen = response
  }
  const headers: Record<string, string> = authorization ? { authorization } : {}
  const ours: Middleware = () => ({
    prepareRequest: async (next) => (await next()).enhance({ headers, signal }, { observe }),
  })
  const client = createClient({
    host,
    agent,
    clientId: 'onceward',
    retry: { validateRetry },
    middlewares: [ours],
  })

  // The client never settles if the connection breaks in the middle of a reply.
  let timer: NodeJS.Timeout | undefined
  const overdue = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`no reply within ${timeoutMs} ms`)), timeoutMs)
  })
  try {
    return replyOf(await Promise.race([call(client), overdue]))
  } catch (error) {
    const { status } = error as { status?: number }
    if (signal.aborted || status === undefined) throw new Error(`no reply within ${timeoutMs} ms`)
    const text = messageOf(error).replace(/^onceward - (Error, status \d+:? ?)?/, '')
    // A proxy's error page may repeat the request's headers.
    const message = authorization ? text.replaceAll(authorization.replace(/^\w+ /, ''), '…') : text
    // The client reports a network error as status 400.
    if (status === 400) throw new Error(message || 'the connection failed')
    return { status, body: { ...(seen && replyOf(seen).body), message } }
  } finally {
    clearTimeout(timer)
  }
}

function replyOf(response: Response): Reply {
  const body: unknown = response.data()
  return { status: response.status(), body: typeof body === 'object' && body !== null ? { ...body } : {} }
}
