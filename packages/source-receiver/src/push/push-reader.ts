import type {
  Partition,
  Position,
  ReadRequest,
  Slice,
  SourceContext,
  SourceReader,
} from '@onceward/core/connector'
import type { LogKey } from '../log/sql/log-key.ts'
import { firstOffset, hasSuccessor } from '../log/sql/look-up.ts'
import { inStore } from '../log/transactions.ts'
import { FINISH_MS, WriteAheadLog } from '../log/write-ahead-log.ts'
import type { ReceiverSettings } from './receiver-settings.ts'
import type { ReceiverSupervisor } from './receiver-supervisor.ts'

const LOOK_FOR_SUCCESSOR_MS = 500

/** Connects one attempt to the run's receiver and to the log. */
export class PushReader implements SourceReader {
  readonly #context: SourceContext
  readonly #logKey: LogKey
  readonly #supervisor: ReceiverSupervisor
  readonly #log: WriteAheadLog
  #watch: NodeJS.Timeout | undefined
  #claimState: 'none' | 'pending' | 'ended' = 'none'

  constructor(
    { name, maxLogBytes }: ReceiverSettings,
    supervisor: ReceiverSupervisor,
    context: SourceContext,
  ) {
    this.#context = context
    this.#logKey = { pipeline: context.pipeline, source: name }
    this.#supervisor = supervisor
    const inputFailure = () => supervisor.failure
    this.#log = new WriteAheadLog({
      context,
      changes: supervisor.changes,
      maxBytes: maxLogBytes,
      inputFailure,
    })
    this.#watchForSuccessor()
  }

  async partitions(): Promise<readonly Partition[]> {
    return [this.#supervisor.partition]
  }

  /**
   * Starts at the log's first row. That need not be offset 0, if the offsets were reset and the log was not.
   */
  async startPositions(): Promise<readonly Position[]> {
    const offset = await inStore(this.#context, (db) => firstOffset(db, this.#logKey))
    return [{ ...this.#supervisor.partition, offset, fingerprint: null }]
  }

  async claimed({ epoch, positions, draining }: Claim): Promise<void> {
    this.#claimState = 'pending'
    const { source } = this.#logKey
    const logClaim = { ...this.#logKey, epoch, owner: this.#supervisor.owner }
    try {
      await this.#log.claim(logClaim, positions, false)
      if (!draining) return this.#supervisor.resume(this.#log, logClaim)
    } finally {
      this.#claimState = 'ended'
      this.#supervisor.changes.notify()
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
    await this.#supervisor.changes.until(() => this.#claimState !== 'pending', FINISH_MS)
    if (this.#claimState === 'ended') await this.#supervisor.finish(this.#log, stopping)
  }

  async close(): Promise<void> {
    clearTimeout(this.#watch)
    this.#log.close()
  }

  /**
   * While this attempt waits for its claim, the receiver is paused but keeps its connection. If another
   * worker takes the source meanwhile, the receiver is stopped, so that it releases the connection.
   */
  #watchForSuccessor(): void {
    const supervisor = this.#supervisor
    const { logClaim } = supervisor
    const isPaused = (): boolean => this.#claimState === 'none' && !this.#log.isClosed
    if (!logClaim || !isPaused()) return
    this.#watch = setTimeout(async () => {
      const hasMoved = await inStore(this.#context, (db) => hasSuccessor(db, logClaim)).catch(() => false)
      if (hasMoved && isPaused()) supervisor.abandon('Another worker has taken over')
      this.#watchForSuccessor()
    }, LOOK_FOR_SUCCESSOR_MS)
  }
}

type Claim = Parameters<Required<SourceReader>['claimed']>[0]
