import type {
  Partition,
  Position,
  ReadRequest,
  Slice,
  SourceContext,
  SourceReader,
} from '@onceward/core/connector'
import { firstOffset, hasSuccessor } from '../log/sql/look-up.ts'
import type { Scope } from '../log/sql/scope.ts'
import { inStore } from '../log/transactions.ts'
import { FINISH_MS, WriteAheadLog } from '../log/write-ahead-log.ts'
import type { ReceiverSettings } from './receiver-settings.ts'
import type { Reception } from './reception.ts'

const LOOK_FOR_SUCCESSOR_MS = 500

/** Connects one attempt to the run's receiver and to the log. */
export class PushReader implements SourceReader {
  readonly #context: SourceContext
  readonly #scope: Scope
  readonly #reception: Reception
  readonly #log: WriteAheadLog
  #watch: NodeJS.Timeout | undefined
  #claim: 'none' | 'pending' | 'settled' = 'none'

  constructor({ name, maxLogBytes }: ReceiverSettings, reception: Reception, context: SourceContext) {
    this.#context = context
    this.#scope = { pipeline: context.pipeline, source: name }
    this.#reception = reception
    const inputFailure = () => reception.failure
    this.#log = new WriteAheadLog({
      context,
      changes: reception.changes,
      maxBytes: maxLogBytes,
      inputFailure,
    })
    this.#watchForSuccessor()
  }

  async partitions(): Promise<readonly Partition[]> {
    return [this.#reception.partition]
  }

  /** The log may be older than the offsets, if only those were reset. */
  async startPositions(): Promise<readonly Position[]> {
    const offset = await inStore(this.#context, (db) => firstOffset(db, this.#scope))
    return [{ ...this.#reception.partition, offset, fingerprint: null }]
  }

  async claimed({ epoch, positions, draining }: Claim): Promise<void> {
    this.#claim = 'pending'
    const { source } = this.#scope
    const tenure = { ...this.#scope, epoch, owner: this.#reception.owner }
    try {
      await this.#log.claim(tenure, positions, false)
      if (!draining) return this.#reception.resume(this.#log, tenure)
    } finally {
      this.#claim = 'settled'
      this.#reception.changes.notify()
    }
    const message = `A drain does not start the receiver '${source}'. It processes only what is in the log.`
    this.#context.logger.warn({ source }, message)
  }

  ends(positions: readonly Position[]): Promise<readonly bigint[]> {
    return this.#log.ends(positions)
  }

  read(requests: readonly ReadRequest[], maxBytes: number): Promise<readonly Slice[]> {
    return this.#log.read(requests, maxBytes)
  }

  waitForInput(positions: readonly Position[]): Promise<void> {
    return this.#log.waitForInput(positions)
  }

  committed(positions: readonly Position[]): void {
    this.#log.trim(positions)
  }

  async finish({ stopping }: { readonly stopping: boolean }): Promise<void> {
    await this.#reception.changes.until(() => this.#claim !== 'pending', FINISH_MS)
    if (this.#claim === 'settled') await this.#reception.finish(this.#log, stopping)
  }

  async close(): Promise<void> {
    clearTimeout(this.#watch)
    this.#log.close()
  }

  /** A paused receiver keeps its connection through an outage, but must let go of it if the source has moved. */
  #watchForSuccessor(): void {
    const reception = this.#reception
    const { tenure } = reception
    const isPaused = (): boolean => this.#claim === 'none' && !this.#log.isOver
    if (!tenure || !isPaused()) return
    this.#watch = setTimeout(async () => {
      const hasMoved = await inStore(this.#context, (db) => hasSuccessor(db, tenure)).catch(() => false)
      if (hasMoved && isPaused()) reception.abandon('Another worker has taken over')
      this.#watchForSuccessor()
    }, LOOK_FOR_SUCCESSOR_MS)
  }
}

type Claim = Parameters<Required<SourceReader>['claimed']>[0]
