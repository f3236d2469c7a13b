import { setTimeout as sleep } from 'node:timers/promises'
import { OncewardError } from '@onceward/core'
import { abbreviate, messageOf } from '@onceward/core/internal'
import type { SchemaText } from '../ports/format.ts'
import { type Reply, type Request, send } from './http.ts'
import type { Connection } from './options.ts'

export type OutageCode = 'SOURCE_UNAVAILABLE' | 'OUTPUT_UNAVAILABLE'

export interface SubjectVersion {
  readonly subject: string
  /** Without one, the latest. */
  readonly version?: number
}

/** A registered schema that another imports. */
export interface SchemaReference {
  /** The name by which it is imported: a type's full name, a file's, or a `$ref`. */
  readonly name: string
  /** The subject that it is registered under. */
  readonly subject: string
  /** Its version there. */
  readonly version: number
}

export interface RegisteredSchema extends SchemaText {
  readonly id: number
  readonly type: string
  /**
   * The schema's data contract has a rule that encrypts. It is set only for a schema that was fetched by
   * subject.
   */
  readonly encrypts?: boolean
}

interface Definition {
  readonly type: string
  readonly text: string
  readonly references: readonly SchemaReference[]
}

// The registry's own error codes. A 404 from a proxy, or for a wrong path, has none of them.
const NO_SUBJECT = 40401
const NO_VERSION = 40402
const NO_SCHEMA = 40403
const MAX_REFERENCES = 1000
const THROTTLED = { pauses: 2, pauseMs: 1000 }

const isNotFound = ({ status, body }: Reply, ...codes: number[]): boolean =>
  status === 404 && codes.includes(Number(body.error_code))

/**
 * Asks a registry for schemas, on behalf of one decoder or encoder. Only a definite answer from the registry
 * itself can make a bad record. Anything else, such as a proxy's error page, counts as an outage and is
 * retried.
 */
export class RegistryClient {
  readonly #connect: () => Connection
  readonly #outageCode: OutageCode

  constructor(connect: () => Connection, outageCode: OutageCode) {
    this.#connect = connect
    this.#outageCode = outageCode
  }

  /** Gives `undefined` only if the registry itself says that it has no such schema. */
  async byId(id: number): Promise<RegisteredSchema | undefined> {
    const what = `schema ${id}`
    const reply = await this.#ask(what, { path: ['schemas', 'ids', id] })
    return isNotFound(reply, NO_SCHEMA) ? undefined : this.#complete(id, this.#definitionIn(what, reply))
  }

  async version(wanted: SubjectVersion): Promise<RegisteredSchema> {
    const what = nameOf(wanted)
    const reply = await this.#askVersion(wanted)
    if (isNotFound(reply, NO_SUBJECT, NO_VERSION)) {
      throw new OncewardError('INVALID_OPTION', `The schema registry lacks ${what}`, {
        remedy: 'Register the schema, or correct the subject and version.',
      })
    }
    const schema = await this.#complete(this.#idIn(what, reply), this.#definitionIn(what, reply))
    return { ...schema, encrypts: encrypts(reply) }
  }

  /** Finds the id that a schema has under a subject. */
  async identify(subject: string, definition: Definition, register: boolean): Promise<RegisteredSchema> {
    const what = `the id of writerSchema in '${subject}'`
    const { type: schemaType, text: schema, references } = definition
    const body = { schemaType, schema, references }
    // Look the schema up before registering it. Once it is registered, the pipeline then needs no right to
    // write.
    let reply = await this.#ask(what, { path: ['subjects', subject], body })
    if (reply.status === 404 && register)
      reply = await this.#ask(what, { path: ['subjects', subject, 'versions'], body })
    if (reply.status === 409 || reply.status === 422) {
      throw new OncewardError(
        'OUTPUT_REFUSED',
        `The registry refuses the schema for '${subject}'${detailOf(reply)}`,
        {
          remedy:
            "Make writerSchema valid and compatible with the subject's versions, or choose another subject.",
        },
      )
    }
    if (reply.status === 404 && !register) {
      // The 404 may have come from a proxy, so a GET must show that it is the registry that answers.
      const latest = await this.#askVersion({ subject })
      if (!isNotFound(latest, NO_SUBJECT, NO_VERSION)) this.#idIn(what, latest)
      throw new OncewardError('INVALID_OPTION', `writerSchema is not registered under '${subject}'`, {
        remedy: 'Register it, or set register: true.',
      })
    }
    return { ...(await this.#complete(this.#idIn(what, reply), definition)), encrypts: encrypts(reply) }
  }

  /** Fetches the texts of all schemas that a definition refers to, directly or not. */
  async #complete(id: number, { type, text, references }: Definition): Promise<RegisteredSchema> {
    const texts = new Map<string, string>()
    const met = new Set<string>()
    const gather = async (list: readonly SchemaReference[]): Promise<void> => {
      for (const reference of list) {
        if (met.has(reference.name)) continue
        if (met.add(reference.name).size > MAX_REFERENCES) {
          throw new OncewardError('UNSUPPORTED', `Schema ${id} has over ${MAX_REFERENCES} references`)
        }
        // Deleted versions are included, since records that were written with one may still be in the topic.
        const reply = await this.#askVersion(reference, { deleted: 'true' })
        const definition = this.#definitionIn(nameOf(reference), reply)
        await gather(definition.references)
        texts.set(reference.name, definition.text)
      }
    }
    await gather(references)
    return { id, type, text, references: texts }
  }

  #askVersion(wanted: SubjectVersion, query?: Request['query']): Promise<Reply> {
    const { subject, version = 'latest' } = wanted
    return this.#ask(nameOf(wanted), { path: ['subjects', subject, 'versions', version], query })
  }

  async #ask(what: string, request: Request): Promise<Reply> {
    const connection = this.#connect()
    const authorization = await connection.authorization().catch((error: unknown) => {
      // An error from a token service often holds its request, and so a secret. It is not passed on.
      throw error instanceof OncewardError ? error : this.#unavailable(what, 'auth.token threw')
    })
    for (let pauses = 0; ; pauses++) {
      const reply = await send(connection, authorization, request).catch((error: unknown) => {
        throw this.#unavailable(what, abbreviate(messageOf(error)))
      })
      if (reply.status === 401 || reply.status === 403) {
        const reason = `The schema registry at ${connection.url} denies access to ${what} (status ${reply.status})`
        throw new OncewardError('ACCESS_DENIED', reason, {
          remedy: 'Check auth, and what it has the right to.',
        })
      }
      // When throttled, wait and ask again. Failing the batch would repeat the requests for all its absent
      // ids, and add to the load.
      if (reply.status !== 429 || pauses === THROTTLED.pauses) return reply
      await sleep(THROTTLED.pauseMs)
    }
  }

  #definitionIn(what: string, reply: Reply): Definition {
    const { schema: text, schemaType: type, references } = reply.body
    const list: unknown = references ?? []
    if (reply.status === 200 && typeof text === 'string' && Array.isArray(list) && list.every(isReference)) {
      return { type: String(type ?? 'AVRO'), text, references: list }
    }
    throw this.#unexpected(what, reply)
  }

  #idIn(what: string, reply: Reply): number {
    const { id } = reply.body
    if (reply.status === 200 && typeof id === 'number' && id >= 0 && id === (id | 0)) return id
    throw this.#unexpected(what, reply)
  }

  #unexpected(what: string, reply: Reply): OncewardError {
    const fault = reply.status === 200 ? 'the reply is not that of a registry' : `status ${reply.status}`
    return this.#unavailable(what, `${fault}${'error_code' in reply.body ? detailOf(reply) : ''}`)
  }

  #unavailable(what: string, fault: string): OncewardError {
    const reason = `The schema registry at ${this.#connect().url} did not give ${what}: ${fault}`
    return new OncewardError(this.#outageCode, reason, {
      remedy: 'Check that it is up, and that url leads to it.',
    })
  }
}

const nameOf = ({ subject, version }: SubjectVersion): string =>
  version === undefined ? `the subject '${subject}'` : `version ${version} of '${subject}'`

const detailOf = ({ body }: Reply): string =>
  body.message ? `: ${abbreviate(String(body.message), 500)}` : ''

const isReference = (value: Partial<SchemaReference> | null): value is SchemaReference =>
  typeof value?.name === 'string' && typeof value.subject === 'string' && typeof value.version === 'number'

function encrypts({ body }: Reply): boolean {
  const rules = Object.values(body.ruleSet ?? {}).flat() as ({ type?: unknown; disabled?: unknown } | null)[]
  return rules.some((rule) => String(rule?.type).startsWith('ENCRYPT') && !rule?.disabled)
}
