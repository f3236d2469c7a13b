import type { IncomingMessage, RequestListener } from 'node:http'
import type { Logger } from '@onceward/core'
import { messageOf } from '@onceward/core/internal'
import type { Guard } from './access.ts'
import { type Reply, type Routes, textReply } from './route.ts'

const SECURITY_HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; " +
    "font-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
  'cache-control': 'no-store',
}

/** Answers every request. Nothing that a route throws reaches the process or the caller. */
export function responder(routes: Routes, guard: Guard, logger: Pick<Logger, 'warn'>): RequestListener {
  const replyTo = async ({ method, url = '', headers }: IncomingMessage): Promise<Reply> => {
    const [path = ''] = url.split('?', 1)
    const route = Object.hasOwn(routes, path) ? routes[path] : undefined
    const refusal = guard(headers)
    if (refusal && !route?.open) return refusal
    if (method !== 'GET' && method !== 'HEAD') {
      return {
        ...textReply(405, 'This server is read-only.'),
        headers: { allow: 'GET, HEAD', connection: 'close' },
      }
    }
    if (!route) return textReply(404, 'There is no such page.')
    try {
      return await route.answer({ query: new URLSearchParams(url.slice(path.length)), trusted: !refusal })
    } catch (error) {
      logger.warn({ path }, `Could not answer ${path}: ${messageOf(error)}`)
      return textReply(500, 'This request failed. The log has the cause.')
    }
  }

  return async (request, response) => {
    const { status = 200, type, body, headers } = await replyTo(request)
    const content = { 'content-type': type, 'content-length': Buffer.byteLength(body) }
    response.writeHead(status, { ...SECURITY_HEADERS, ...content, ...headers }).end(body)
  }
}
