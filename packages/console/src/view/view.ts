import { locate } from '@onceward/core/internal'
import type { PipelineSummary } from '@onceward/state-store/internal'
import { jsonReply, type Reply, type Routes } from '../server/route.ts'
import { ASSETS } from './assets.ts'
import type { Catalog } from './catalog.ts'
import { type PipelinePage, pageOf } from './pipeline-page.ts'

/** What `/api/view` answers: a list, unless a pipeline is named or there is only one. */
export type Answer =
  | { readonly kind: 'list'; readonly pipelines: readonly PipelineSummary[] }
  | { readonly kind: 'pipeline'; readonly pipeline: PipelinePage }
  | { readonly kind: 'unknown'; readonly name: string }
  | { readonly kind: 'error'; readonly code: string; readonly message: string }

/** How long one reply is reused for all requests, so that more viewers do not mean more queries. */
const SHARED_MS = 800

/**
 * The most pipeline names with a shared reply at one time. A request can ask for any name, and each name costs a
 * transaction.
 */
const MAX_SHARED = 200

const STATUS = { list: 200, pipeline: 200, unknown: 404, error: 503 }

const BUSY: Answer = { kind: 'error', code: 'TRANSIENT', message: 'Too many pipelines are being asked for.' }

/** The routes of the page and of its data. The data comes only from the store. */
export function viewRoutes(catalog: Catalog): Routes {
  const shared = new Map<string | undefined, Promise<Reply>>()
  const replyFor = (name: string | undefined): Reply | Promise<Reply> => {
    let reply = shared.get(name)
    if (!reply) {
      if (shared.size >= MAX_SHARED) return jsonReply(BUSY, STATUS.error)
      reply = read(catalog, name)
        .catch((thrown: unknown): Answer => {
          const { code, reason } = locate(thrown)
          return { kind: 'error', code, message: reason }
        })
        .then((answer) => jsonReply(answer, STATUS[answer.kind]))
        .finally(() => setTimeout(() => shared.delete(name), SHARED_MS).unref())
      shared.set(name, reply)
    }
    return reply
  }
  return { ...ASSETS, '/api/view': { answer: ({ query }) => replyFor(query.get('pipeline') ?? undefined) } }
}

async function read(catalog: Catalog, name: string | undefined): Promise<Answer> {
  if (name === undefined) {
    const pipelines = await catalog.pipelines()
    return pipelines.length === 1 ? read(catalog, pipelines[0]?.name) : { kind: 'list', pipelines }
  }
  // PostgreSQL refuses text that contains NUL, so such a name is treated as unknown without a query.
  const detail = !name.includes('\0') && (await catalog.pipeline(name))
  return detail ? { kind: 'pipeline', pipeline: pageOf(detail) } : { kind: 'unknown', name }
}
