// HTTP requests to a schema registry.
//
// Onceward needs four routes of the REST API, so it calls them with Node's own HTTP. The registry clients on npm
// add little to that: `@kafkajs/confluent-schema-registry` caches without bound, rounds longs and ignores Protobuf's
// message indexes, and Confluent's own client installs three cloud SDKs. `fetch` is not used, because it cannot be
// given the certificates of the `ssl` option without a further dependency.
import http from 'node:http'
import https from 'node:https'
import { buffer } from 'node:stream/consumers'
import { setTimeout as sleep } from 'node:timers/promises'
import { type Fields, isFields } from '../values/checks.ts'
import type { Connection } from './options.ts'

export interface Request {
  /** The parts of the path below the registry's URL, not yet escaped. */
  readonly path: readonly (string | number)[]
  readonly query?: Readonly<Record<string, string>>
  /** A request with a body is a POST, and any other is a GET. */
  readonly body?: object
}

export interface Reply {
  readonly status: number
  /** The fields of a JSON reply. If the request failed, only `message` and, for a GET, `error_code`. */
  readonly body: Readonly<Fields>
}

interface RawReply {
  readonly status: number
  readonly text: string
}

const RETRY = { times: 3, firstDelayMs: 100, jitter: 0.2 }
const NETWORK_ERRORS = /^E(AI_AGAIN|CONN(ABORTED|REFUSED|RESET)|HOST(DOWN|UNREACH)|NOTFOUND|PIPE|TIMEDOUT)$/

/**
 * Sends a request and gives the reply. Rejects if no reply comes within the connection's timeout, which covers
 * the retries too, or if the status is 400. Neither a reply's message nor an error holds the credentials.
 */
export async function send(
  connection: Connection,
  authorization: string | undefined,
  request: Request,
): Promise<Reply> {
  // A proxy's error page may repeat the request's headers.
  const redact = (text: string): string =>
    authorization ? text.replaceAll(authorization.replace(/^\w+ /, ''), '…') : text
  const signal = AbortSignal.timeout(connection.timeoutMs)
  const sendOnce = () => roundTrip(connection, authorization, request, signal)
  const { status, text } = await (request.body ? sendOnce() : withRetries(sendOnce, signal)).catch(
    (error: Error) => {
      if (signal.aborted) throw new Error(`no reply within ${connection.timeoutMs} ms`)
      throw new Error(redact(error.message) || 'the connection failed')
    },
  )

  const fields = fieldsIn(text)
  if (status === 200) return { status, body: fields ?? {} }
  const message = redact(fields ? String(fields.message ?? '') : text)
  if (status === 400) throw new Error(message || 'the connection failed')
  const code = !request.body && fields && 'error_code' in fields && { error_code: fields.error_code }
  return { status, body: { ...code, message } }
}

/** Repeats a request that failed on the network. A reply is never retried here, whatever its status. */
async function withRetries(sendOnce: () => Promise<RawReply>, signal: AbortSignal): Promise<RawReply> {
  for (let retries = 0; ; retries++) {
    try {
      return await sendOnce()
    } catch (error) {
      const { code = '' } = error as NodeJS.ErrnoException
      if (retries === RETRY.times || !NETWORK_ERRORS.test(code)) throw error
    }
    const jitter = 1 + RETRY.jitter * (2 * Math.random() - 1)
    await sleep(RETRY.firstDelayMs * 2 ** retries * jitter, undefined, { signal })
  }
}

async function roundTrip(
  { url, agent }: Connection,
  authorization: string | undefined,
  { path: parts, query, body }: Request,
  signal: AbortSignal,
): Promise<RawReply> {
  const base = new URL(url)
  // The path is passed apart from the URL, which would resolve a subject named '..'.
  const path = [base.pathname.replace(/\/$/, ''), ...parts.map(encodeURIComponent)].join('/')
  const options = {
    method: body ? 'POST' : 'GET',
    path: query ? `${path}?${new URLSearchParams(query)}` : path,
    headers: {
      'content-type': 'application/vnd.schemaregistry.v1+json',
      'user-agent': 'onceward',
      ...(authorization && { authorization }),
    },
    agent,
    signal,
  }
  const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
    const protocol = base.protocol === 'https:' ? https : http
    protocol
      .request(base, options, resolve)
      .on('error', reject)
      .end(body && JSON.stringify(body))
  })
  const bytes = await buffer(response).catch(() => {
    throw new Error('the reply is not complete')
  })
  return { status: response.statusCode ?? 0, text: bytes.toString() }
}

/** Gives `undefined` unless the text is a JSON object. */
function fieldsIn(text: string): Fields | undefined {
  try {
    const json: unknown = JSON.parse(text)
    return isFields(json) ? json : undefined
  } catch {
    return undefined
  }
}
