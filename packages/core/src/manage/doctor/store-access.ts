import { inBackground } from '../../engine/waiting.ts'
import { connectorsOf } from '../../graph/connectors-of.ts'
import { SHUFFLE } from '../../graph/share.ts'
import type { CheckContext } from '../../ports/check.ts'
import type { ManagedPosition, StoreManager } from '../../ports/management.ts'
import type { OperatorSignature } from '../../ports/state.ts'
import type { StoreSession } from '../../ports/store.ts'
import type { StoreTransaction } from '../../ports/transaction.ts'
import { OncewardError } from '../../shared/errors.ts'
import type { SourcePosition } from '../../shared/offsets.ts'
import { checkChannels } from '../../store-rules/claims.ts'
import { checkSignatures } from '../../store-rules/signatures.ts'
import type { Managed } from '../common/managed.ts'
import { StoreOutOfReach } from './finding-of.ts'

interface Contents {
  readonly positions: readonly SourcePosition[]
  readonly tables: readonly OperatorSignature[]
  readonly channels: readonly string[]
  readonly paused?: boolean
}

/** Where the source will next be read. For a receiver, that is the end of its log, and not the stored offset. */
const nextToRead = ({ isReceived, loggedUntil, ...position }: ManagedPosition): SourcePosition =>
  isReceived ? { ...position, offset: loggedUntil ?? position.offset, fingerprint: null } : position

/** The store as the checks of one `doctor()` see it. It is read only once, so an outage costs only one wait. */
export class StoreAccess {
  readonly #managed: Managed
  readonly #contents: Promise<Contents>
  #session: StoreSession | undefined
  #manager: StoreManager | undefined

  constructor(managed: Managed, timeoutMs: number) {
    this.#managed = managed
    const late = () =>
      new OncewardError('STORE_UNAVAILABLE', `The store did not answer within ${timeoutMs} ms`)
    this.#contents = inBackground(managed.within(timeoutMs, this.#load(), late))
  }

  async positions(source: string): Promise<readonly SourcePosition[]> {
    return (await this.#reach()).positions.filter((position) => position.source === source)
  }

  async transaction<Result>(work: (transaction: StoreTransaction) => Promise<Result>): Promise<Result> {
    await this.#reach()
    return (this.#session as StoreSession).transaction(work)
  }

  /** Makes the checks of a claim, without claiming. */
  async checkState({ report }: CheckContext): Promise<void> {
    const { graph, settings } = this.#managed
    // If the store has no check of its own, its error is passed on here, since nothing else would report it.
    const { tables, channels, paused } = await (settings.store.capabilities.administration
      ? this.#reach()
      : this.#contents)
    const about = { subject: 'pipeline', check: 'state' } as const
    if (paused)
      report({ ...about, level: 'warning', message: 'It is paused', remedy: 'Run `onceward resume`.' })
    checkSignatures(
      tables.filter(({ name }) => name !== SHUFFLE),
      graph.signatures,
    )
    checkChannels(channels, { channels: [...graph.channels, SHUFFLE] })
    report({ ...about, level: 'ok', message: 'What is stored fits the code' })
  }

  /** Rejects with the reason if the store could not be read. */
  async read(): Promise<void> {
    await this.#contents
  }

  async close(): Promise<void> {
    await Promise.allSettled([this.#session?.close(), this.#manager?.close()])
  }

  #reach(): Promise<Contents> {
    return this.#contents.catch(() => Promise.reject(new StoreOutOfReach()))
  }

  async #load(): Promise<Contents> {
    const { settings, graph, logger } = this.#managed
    const { name: pipeline, store, timeoutMs } = settings
    this.#session = store.open({ pipeline, logger, timeoutMs, ...connectorsOf(graph) })
    this.#manager = store.capabilities.administration?.manage({ pipeline, logger })
    const nothing = { positions: [], tables: [], channels: [] }
    // `inspect` would install the schema, and doctor must change nothing. So it is used only on a store with no tables.
    if (!store.capabilities.transactions)
      return { ...nothing, positions: (await this.#session.inspect()).positions }
    if (!this.#manager) throw new OncewardError('UNSUPPORTED', 'The store cannot be managed')
    return this.#manager.read(async (view) =>
      view
        ? {
            positions: (await view.positions()).map(nextToRead),
            tables: (await view.stateTables()).filter(({ isEmpty }) => !isEmpty),
            channels: (await view.oldestEntries(1)).map(({ output }) => output),
            paused: view.pausedAt !== undefined,
          }
        : nothing,
    )
  }
}
