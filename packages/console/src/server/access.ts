import { createHash, timingSafeEqual } from 'node:crypto'
import type { IncomingHttpHeaders } from 'node:http'
import { BlockList, isIP } from 'node:net'
import { OncewardError } from '@onceward/core'
import { type Reply, textReply } from './route.ts'

const TOKEN_VARIABLE = 'ONCEWARD_TOKEN'

const loopback = new BlockList()
loopback.addSubnet('127.0.0.0', 8)
loopback.addAddress('::1', 'ipv6')

/** Host names are not resolved, because a DNS answer could change after the check. */
function isLoopback(host: string): boolean {
  const family = isIP(host)
  if (family === 0) return host.toLowerCase() === 'localhost'
  return loopback.check(host, family === 4 ? 'ipv4' : 'ipv6')
}

/** Returns the reply that refuses a request, or undefined if the request is allowed. */
export type Guard = (headers: IncomingHttpHeaders) => Reply | undefined

/** Decides who may read a server that listens on `host`. No error shows the token. */
export function guardFor(host: string, token: unknown = process.env[TOKEN_VARIABLE] || undefined): Guard {
  const remedy = `Set ${TOKEN_VARIABLE} to a secret, such as the output of \`openssl rand -hex 24\`.`
  if (token === undefined) {
    if (isLoopback(host)) return checkHost
    throw new OncewardError('INVALID_OPTION', `Listening on ${host} needs a token: it is not loopback`, {
      remedy,
    })
  }
  if (typeof token !== 'string' || !/^[!-~]{16,512}$/.test(token)) {
    const reason = 'The token must be 16 to 512 ASCII characters, with no space or line break'
    throw new OncewardError('INVALID_OPTION', reason, { remedy })
  }
  const expected = digest(token)
  return ({ authorization }) =>
    timingSafeEqual(digest(presentedToken(authorization)), expected)
      ? undefined
      : {
          ...textReply(401, 'Give the token: as a bearer token, or as the password of any user name.'),
          headers: { 'www-authenticate': 'Basic realm="Onceward"' },
        }
}

/**
 * Guards against DNS rebinding. A web page can point its own host name at 127.0.0.1, but its requests still carry
 * that name in the Host header. With a token this check is not needed, because a browser sends credentials only to
 * the origin for which they were typed.
 */
const checkHost: Guard = ({ host = '' }) => {
  const [, bracketed, plain] = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::\d{1,5})?$/i.exec(host) ?? []
  return isLoopback(bracketed ?? plain ?? '')
    ? undefined
    : textReply(403, `The Host header must name loopback. For any other name, set ${TOKEN_VARIABLE}.`)
}

function presentedToken(authorization = ''): string {
  const [, scheme = '', value = ''] = /^(bearer|basic) +(\S+)$/i.exec(authorization) ?? []
  if (scheme.toLowerCase() !== 'basic') return value
  const pair = Buffer.from(value, 'base64').toString()
  return pair.slice(pair.indexOf(':') + 1)
}

/**
 * Tokens are compared by digest. All digests have the same length, so the comparison does not reveal the token's
 * length.
 */
const digest = (text: string): Buffer => createHash('sha256').update(text).digest()
