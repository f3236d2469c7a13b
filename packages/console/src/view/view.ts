import { OncewardError, type Store } from '@onceward/core'
import { locate } from '@onceward/core/connector'
import { type Overview, overviewOf, type PipelineSummary } from '@onceward/state-store/connector'
import { jsonReply, type Reply, type Routes } from '../server/route.ts'
import { ASSETS } from './assets.ts'
import { type PipelinePage, pageOf } from './pipeline-page.ts'

/** What `/api/view` answers: a list, unless a pipeline is named or there is only one. */
export type Answer =
  | { readonly kind: 'list'; readonly pipelines: readonly PipelineSummary[] }
  | { readonly kind: 'pipeline'; readonly pipeline: PipelinePage }
  | { readonly kind: 'unknown'; readonly name: string }
  | { readonly kind: 'error'; readonly code: string; readonly message: string }

export interface View {
  readonly routes: Routes
  close(): Promise<void>
}

/** However many people watch, the database is asked this often at most. */
const SHARED_MS = 800

const STATUS = { list: 200, pipeline: 200, unknown: 404, error: 503 }

/** The page and its data, from the store alone. With `only`, the store's other pipelines stay hidden. */
export function viewOf(store: Store, only?: string): View {
  const overview = overviewOf(store)
  const shared = new Map<string | undefined, Promise<Reply>>()
  const replyFor = (name: string | undefined): Promise<Reply> => {
    let reply = shared.get(name)
    if (!reply) {
      reply = read(overview, name, only)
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
  return {
    routes: { ...ASSETS, '/api/view': { answer: ({ query }) => replyFor(query.get('pipeline') ?? only) } },
    close: async () => overview?.close(),
  }
}

async function read(overview: Overview | undefined, name: string | undefined, only?: string): Promise<Answer> {
  if (!overview) {
    throw new OncewardError('UNSUPPORTED', 'The console reads from PostgreSQL, and this pipeline has another store')
  }
  if (name === undefined) {
    const pipelines = await overview.pipelines()
    return pipelines.length === 1 ? read(overview, pipelines[0]?.name) : { kind: 'list', pipelines }
  }
  const detail = (only ?? name) === name && !name.includes('\0') && (await overview.pipeline(name))
  return detail ? { kind: 'pipeline', pipeline: pageOf(detail) } : { kind: 'unknown', name }
}
