import { OncewardError } from '@onceward/core'
import type { Database } from '../connection/database.ts'
import type { Queryable } from '../connection/transaction.ts'
import { isInstalled } from '../migrations/schema-version.ts'
import { diagnose } from './diagnose.ts'
import { nodesOf } from './nodes.ts'
import { isLive } from './pipeline-state.ts'
import { readDetail } from './read-detail.ts'
import { readVitals, type StoredVitals } from './read-vitals.ts'
import { recordsPerSecond } from './trends.ts'
import type { PipelineDetail, PipelineSummary } from './types.ts'

const STATEMENT_TIMEOUT_MS = 3000
const DEADLINE_MS = 8000
const MAX_PIPELINES = 100

/** Reads what a store knows of its pipelines. It writes nothing, takes no row lock, and installs no schema. */
export class Overview {
  readonly #connect: () => Database
  readonly #schema: string
  #database: Database | undefined

  constructor(connect: () => Database, schema: string) {
    this.#connect = connect
    this.#schema = schema
  }

  /** Summaries of the first hundred pipelines by name, or of the one named `only`. */
  async pipelines(only?: string): Promise<PipelineSummary[]> {
    const schema = this.#schema
    const found = await this.#inSnapshot(async (db) => {
      const names = await db.query<{ name: string }>(
        `SELECT name FROM "${schema}".pipelines WHERE name = coalesce($1, name) ORDER BY name LIMIT ${MAX_PIPELINES}`,
        [only],
      )
      const summaries: PipelineSummary[] = []
      for (const { name } of names) {
        summaries.push(summaryOf(name, (await readVitals(db, { schema, pipeline: name })) as StoredVitals))
      }
      return summaries
    })
    return found ?? []
  }

  /** Undefined if the store has never heard of the pipeline. */
  pipeline(name: string): Promise<PipelineDetail | undefined> {
    const scope = { schema: this.#schema, pipeline: name }
    return this.#inSnapshot(async (db) => {
      const vitals = await readVitals(db, scope)
      if (!vitals) return undefined
      const { profile, workers, batches, epochs } = vitals
      return {
        ...summaryOf(name, vitals),
        ...(await readDetail(db, scope)),
        nodes: nodesOf(vitals),
        watermark: watermarkOf(vitals),
        profile,
        workers,
        batches,
        epochs,
      }
    })
  }

  /** Releases its connections. The next read opens new ones. */
  async close(): Promise<void> {
    const database = this.#database
    this.#database = undefined
    await database?.close()
  }

  /**
   * Runs `read` on a snapshot. Gives `undefined` if the schema is not installed, and throws if it is of another
   * version.
   */
  #inSnapshot<Result>(read: (db: Queryable) => Promise<Result>): Promise<Result | undefined> {
    this.#database ??= this.#connect()
    const reading = this.#database.snapshot(
      async (db) => ((await isInstalled(db, this.#schema)) ? read(db) : undefined),
      // JIT is off, since compiling any of these queries would take longer than running it.
      { statement_timeout: STATEMENT_TIMEOUT_MS, idle_in_transaction_session_timeout: DEADLINE_MS, jit: 0 },
    )
    return new Promise((resolve, reject) => {
      const timer = setTimeout(() => {
        reject(new OncewardError('STORE_UNAVAILABLE', `PostgreSQL did not answer within ${DEADLINE_MS} ms`))
        void this.close()
      }, DEADLINE_MS)
      reading.then(resolve, reject).finally(() => clearTimeout(timer))
    })
  }
}

function summaryOf(name: string, vitals: StoredVitals): PipelineSummary {
  const { generation, now, lag, partitionCount, workers, batches } = vitals
  return {
    name,
    generation,
    now,
    diagnosis: diagnose(vitals),
    recordsPerSecond: recordsPerSecond(vitals),
    lag,
    partitionCount,
    liveWorkers: workers.filter(isLive).length,
    lastCommitAt: batches.at(-1)?.committedAt ?? null,
  }
}

/** The watermark of the worker that is furthest behind. */
function watermarkOf({ batches, epochs }: StoredVitals): number | null {
  const known = batches.filter(({ watermark }) => watermark !== null)
  const current = epochs.flatMap((epoch) => known.findLast((batch) => batch.epoch === epoch)?.watermark ?? [])
  return current.length > 0 ? Math.min(...current) : (known.at(-1)?.watermark ?? null)
}
