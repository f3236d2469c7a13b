import { Agent } from 'node:https'
import type { SecureContextOptions } from 'node:tls'
import { type Duration, OncewardError } from '@onceward/core'
import { checkDuration, checkInteger, checkOptions, invalidOption } from '@onceward/core/internal'

/** The options of `schemaRegistry()`. */
export interface SchemaRegistryOptions {
  /** May have a path, such as that of a context. It is needed only at the start, so a test can leave it unset. */
  readonly url: string | undefined
  /** Basic authentication, or a bearer token. A function is asked for the token before each request. */
  readonly auth?:
    | { readonly username: string; readonly password: string }
    | { readonly token: string | (() => string | Promise<string>) }
  /** Certificates and keys, as in `tls.connect()`. */
  readonly ssl?: SecureContextOptions
  /** For each request. Default `'10s'`. */
  readonly timeout?: Duration
}

export interface Connection {
  /** The registry's URL. It has no credentials, so it may be shown. */
  readonly url: string
  readonly agent: Agent | undefined
  readonly timeoutMs: number
  authorization(): Promise<string | undefined>
}

/** An error about an option that may hold a secret. Unlike `invalidOption`, it does not show the value. */
const invalidSecret = (reason: string): OncewardError => new OncewardError('INVALID_OPTION', reason)

export function connectionOf({ url: given, auth, ssl, timeout = '10s' }: SchemaRegistryOptions): Connection {
  const url = typeof given === 'string' && URL.canParse(given) ? new URL(given) : undefined
  if (
    !url ||
    !/^https?:$/.test(url.protocol) ||
    url.search ||
    url.hash ||
    /[,@]/.test(url.host + url.pathname)
  ) {
    throw invalidSecret('The url of schemaRegistry() must be one http:// or https:// address, with no query')
  }
  if (url.username || url.password) {
    throw invalidSecret('The url of schemaRegistry() must hold no credentials. Pass them as auth')
  }
  if (ssl !== undefined && (typeof ssl !== 'object' || url.protocol !== 'https:')) {
    throw invalidSecret('ssl must be an object of TLS options, and needs an https:// url')
  }
  return {
    url: url.href.replace(/\/+$/, ''),
    agent: ssl && new Agent({ ...ssl, keepAlive: true }),
    timeoutMs: checkDuration('timeout', timeout),
    authorization: authorizationOf(auth),
  }
}

function authorizationOf(auth: SchemaRegistryOptions['auth']): Connection['authorization'] {
  if (auth === undefined) return async () => undefined
  if (typeof auth !== 'object' || auth === null) throw invalidSecret('auth must be an object')
  checkOptions('auth', auth as Record<string, unknown>, ['username', 'password', 'token'])
  if ('token' in auth) {
    if (Object.keys(auth).length > 1) throw invalidSecret('auth takes a token or a username, but not both')
    return async () => {
      const token = typeof auth.token === 'function' ? await auth.token() : auth.token
      if (typeof token === 'string' && /^[!-~]+$/.test(token.trim())) return `Bearer ${token.trim()}`
      throw invalidSecret('auth.token must be ASCII text with no spaces, or a function that gives that')
    }
  }
  if (typeof auth.username !== 'string' || typeof auth.password !== 'string') {
    throw invalidSecret('auth must have a username and a password, or a token')
  }
  const header = `Basic ${Buffer.from(`${auth.username}:${auth.password}`).toString('base64')}`
  return async () => header
}

export function checkText(option: string, value: unknown): string {
  if (typeof value === 'string' && value !== '' && value.isWellFormed()) return value
  throw invalidOption(option, 'text', value)
}

export function checkVersion(
  option: string,
  given: { readonly subject: unknown; readonly version?: unknown },
) {
  return {
    subject: checkText(`${option}.subject`, given.subject),
    version: checkInteger(`${option}.version`, given.version),
  }
}
