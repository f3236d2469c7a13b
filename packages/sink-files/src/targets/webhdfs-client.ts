// A client for WebHDFS, Hadoop's REST interface.
//
// It uses Node's own HTTP and no library, because the output needs only seven operations of one or two
// requests each. Most of the code reads failures, and that would be needed on top of a library too: Hadoop's
// exception decides between retrying and stopping, and the delegation token must be kept out of every error.
import http from 'node:http'
import https from 'node:https'
import { text } from 'node:stream/consumers'
import { abbreviate } from '@onceward/core/internal'
import type { HdfsOptions } from '../settings/options.ts'
import { type FailureCode, failure } from './target.ts'

export interface HdfsAddress extends HdfsOptions {
  readonly root: string
  /** The name node's `http://host:port`. */
  readonly origin: string
  /** The root's path, with a leading slash unless it is empty. */
  readonly base: string
}

interface Reply {
  readonly status: number
  readonly location: string | undefined
  readonly body: string
}

/** Idle connections are closed after this time, which is before Hadoop's servers would close them. */
const IDLE_MS = 3000

/**
 * The exceptions that stop the pipeline. The HTTP status cannot decide that: safe mode, a standby node and a
 * full quota are all 403.
 */
const PERMANENT_FAILURES: Readonly<Record<string, FailureCode>> = {
  AccessControlException: 'ACCESS_DENIED',
  AuthorizationException: 'ACCESS_DENIED',
  InvalidToken: 'ACCESS_DENIED',
  SecurityException: 'ACCESS_DENIED',
  FileAlreadyExistsException: 'OUTPUT_REFUSED',
  IllegalArgumentException: 'OUTPUT_REFUSED',
  InvalidPathException: 'OUTPUT_REFUSED',
  ParentNotDirectoryException: 'OUTPUT_REFUSED',
  PathComponentTooLongException: 'OUTPUT_REFUSED',
  UnsupportedOperationException: 'OUTPUT_REFUSED',
}

export class WebHdfsClient {
  readonly #address: HdfsAddress
  readonly #signal: AbortSignal
  readonly #http = new http.Agent({ keepAlive: true, timeout: IDLE_MS })
  readonly #https = new https.Agent({ keepAlive: true, timeout: IDLE_MS })

  constructor(address: HdfsAddress, signal: AbortSignal) {
    this.#address = address
    this.#signal = signal
    signal.addEventListener('abort', () => {
      this.#http.destroy()
      this.#https.destroy()
    })
  }

  /** The reply's JSON, or `undefined` if the path does not exist. */
  async call<Result>(
    method: string,
    path: string,
    parameters: Record<string, string>,
  ): Promise<Result | undefined> {
    const reply = await this.#send(method, this.#urlOf(path, parameters))
    const json = parseJson(reply.body)
    if (reply.status === 200 && (json || reply.body === '')) return json as Result
    if (json?.RemoteException?.exception === 'FileNotFoundException') return undefined
    throw this.#failure(reply)
  }

  /** Uploads in two requests: the name node redirects to a data node, which takes the bytes. */
  async upload(path: string, parameters: Record<string, string>, bytes: Uint8Array): Promise<void> {
    const redirect = await this.#send('PUT', this.#urlOf(path, parameters))
    if (redirect.status !== 307 || !redirect.location) throw this.#failure(redirect)
    const reply = await this.#send('PUT', redirect.location, bytes)
    if (reply.status !== 201) throw this.#failure(reply)
  }

  #urlOf(path: string, parameters: Record<string, string>): string {
    const { origin, base, user = '', delegationToken } = this.#address
    const identity = delegationToken ? { delegation: delegationToken } : { 'user.name': user }
    const query = Object.entries({ ...parameters, ...identity }).map(
      ([name, value]) => `${name}=${encodeURIComponent(value)}`,
    )
    return `${origin}/webhdfs/v1${`${base}/${path}`.split('/').map(encodeURIComponent).join('/')}?${query.join('&')}`
  }

  async #send(method: string, url: string, bytes?: Uint8Array): Promise<Reply> {
    this.#signal.throwIfAborted()
    const [protocol, agent] = url.startsWith('https:') ? [https, this.#https] : [http, this.#http]
    const headers = { 'content-type': 'application/octet-stream', 'content-length': bytes?.length ?? 0 }
    try {
      const response = await new Promise<http.IncomingMessage>((resolve, reject) => {
        protocol.request(url, { method, agent, headers }, resolve).on('error', reject).end(bytes)
      })
      return {
        status: response.statusCode ?? 0,
        location: response.headers.location,
        body: await text(response),
      }
    } catch (error) {
      throw failure('OUTPUT_UNAVAILABLE', this.#address.root, error)
    }
  }

  #failure({ status, body }: Reply): Error {
    const { root, delegationToken } = this.#address
    const remote = parseJson(body)?.RemoteException
    if (remote) {
      const [line = ''] = `${remote.exception}: ${remote.message}`.split('\n')
      const message = abbreviate(delegationToken ? line.replaceAll(delegationToken, '***') : line, 600)
      // A node that is not active yet cannot check a token, and says so inside a SecurityException.
      const code = /(Standby|Retriable)Exception/.test(line)
        ? undefined
        : PERMANENT_FAILURES[remote.exception]
      return failure(code ?? 'OUTPUT_UNAVAILABLE', root, new Error(message))
    }
    // An error page may repeat the URL with its token, so it is not shown.
    if (status === 401 || status === 403)
      return failure('ACCESS_DENIED', root, new Error(`HTTP status ${status}`))
    if (status >= 500 || status === 429)
      return failure('OUTPUT_UNAVAILABLE', root, new Error(`HTTP status ${status}`))
    // Hadoop streams a long listing. If it fails after the first 1,000 names, the status is 200 and the JSON
    // is cut short.
    if (status === 200 && body.startsWith('{'))
      return failure('OUTPUT_UNAVAILABLE', root, new Error('the reply broke off'))
    const hint = `HTTP status ${status} is no WebHDFS reply. The port must be the name node's HTTP port, usually 9870`
    return failure('OUTPUT_REFUSED', root, new Error(hint))
  }
}

function parseJson(body: string): { RemoteException?: { exception: string; message: string } } | undefined {
  try {
    return JSON.parse(body)
  } catch {
    return undefined
  }
}
