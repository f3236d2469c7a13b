import { setTimeout as sleep } from 'node:timers/promises'
import { OncewardError } from '@onceward/core'
import { messageOf } from '@onceward/core/internal'
import { LRUCache } from 'lru-cache'
import pMap from 'p-map'
import type { Read } from './ports/format.ts'
import type { RegisteredSchema, RegistryClient } from './registry/client.ts'

const MAX_IDS_PER_BATCH = 1000
/** Several times the limit for one batch, since several sources may share a decoder. */
const MAX_CACHED = 4000
const REQUESTS_AT_ONCE = 8
/** How long a replica of the registry gets to learn of a new schema. */
const REPLICA_LAG_MS = 1000

const ABSENT = Symbol('absent')

/** The compiled schemas of one decoder, by id. */
export class ReaderCache {
  readonly #client: RegistryClient
  readonly #compile: (schema: RegisteredSchema) => Read
  readonly #readers = new LRUCache<number, Read | typeof ABSENT>({ max: MAX_CACHED })

  constructor(client: RegistryClient, compile: (schema: RegisteredSchema) => Read) {
    this.#client = client
    this.#compile = compile
  }

  /**
   * Fetches the schemas of a batch. Afterwards, for each id that `each` noted, `get` has a reader or knows
   * that there is no such schema.
   */
  async load(each: (note: (id: number) => void) => void): Promise<void> {
    const ids = distinctIds(each)
    // An id that was absent may have been registered since, so each batch asks for it again.
    const unknown = ids.filter((id) => typeof this.#readers.get(id) !== 'function')
    let absent = await this.#fetch(unknown)
    if (absent.some((id) => !this.#readers.has(id))) {
      await sleep(REPLICA_LAG_MS)
      absent = await this.#fetch(absent)
    }
    for (const id of absent) if (!this.#readers.has(id)) this.#readers.set(id, ABSENT)
  }

  get(id: number): Read {
    const read = this.#readers.peek(id)
    if (read === ABSENT) throw new Error(`the registry has no schema with the id ${id}`)
    if (read) return read
    throw new OncewardError('SOURCE_UNAVAILABLE', `Schema ${id} was not fetched before its batch`, {
      remedy: "If this lasts, see that the source's prepare() calls prepareDecoders().",
    })
  }

  /** Returns the ids that the registry lacks. */
  async #fetch(ids: readonly number[]): Promise<number[]> {
    const fetchOne = async (id: number): Promise<number[]> => {
      const schema = await this.#client.byId(id)
      if (!schema) return [id]
      this.#readers.set(id, this.#readerOf(schema))
      return []
    }
    return (await pMap(ids, fetchOne, { concurrency: REQUESTS_AT_ONCE })).flat()
  }

  /**
   * A corrupt record may name any schema in the registry. So a schema that cannot be compiled makes bad
   * records, and does not stop the pipeline.
   */
  #readerOf(schema: RegisteredSchema): Read {
    try {
      return this.#compile(schema)
    } catch (error) {
      const reason = `schema ${schema.id} cannot be used: ${messageOf(error)}`
      return () => {
        throw new Error(reason)
      }
    }
  }
}

function distinctIds(each: (note: (id: number) => void) => void): number[] {
  const ids = new Set<number>()
  each((id) => {
    if (id < 0 || ids.add(id).size <= MAX_IDS_PER_BATCH) return
    throw new OncewardError('TOO_MANY_BAD_RECORDS', `A batch names over ${MAX_IDS_PER_BATCH} schema ids`, {
      remedy: `Check that the input is in the Confluent wire format. To have every id looked up, set limits.maxRecords to ${MAX_IDS_PER_BATCH}.`,
    })
  })
  return [...ids]
}
