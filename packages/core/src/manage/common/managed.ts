import { overdue } from '../../engine/attempt-scope.ts'
import type { Settings } from '../../engine/settings.ts'
import type { Graph } from '../../graph/graph.ts'
import type { Logger } from '../../ports/logger.ts'
import type { StoreManager, StoreView } from '../../ports/management.ts'
import { locate, OncewardError } from '../../shared/errors.ts'
import { type Change, type ChangeReport, type Proposal, refused } from './change.ts'

type Work<Result> = (view: StoreView | undefined) => Promise<Result>

/** A pipeline as commands see it. Each call has connections of its own, so there is nothing to close. */
export class Managed {
  readonly settings: Settings
  readonly graph: Graph
  readonly logger: Logger

  constructor(settings: Settings, graph: Graph, logger: Logger) {
    this.settings = settings
    this.graph = graph
    this.logger = logger
  }

  /** Runs `work` on one read-only snapshot, within the pipeline's timeout. */
  read<Result>(work: Work<Result>): Promise<Result> {
    return this.withStore((store) => this.inTime(store.read(work)))
  }

  /** Rejects if `reading` outlasts the pipeline's timeout. */
  inTime<Result>(reading: Promise<Result>): Promise<Result> {
    const { timeoutMs } = this.settings
    return this.within(timeoutMs, reading, () => overdue('read', timeoutMs))
  }

  /** Calls `propose` now, for the preview. `apply()` calls it again, in the transaction that fences the workers. */
  async preview<Details>(propose: Work<Proposal<Details>>): Promise<Change<Details>> {
    const { report } = await this.read(propose)
    return { ...report, apply: () => this.#apply(propose, report) }
  }

  /** Returns the view, or throws if the pipeline has never run. */
  existing(view: StoreView | undefined): StoreView {
    if (view?.hasRun) return view
    throw new OncewardError('NEVER_RAN', 'The pipeline has never run on this store', {
      remedy: "Run it first, or check its name and the store's address.",
    })
  }

  /** Rejects with `late()` if `work` takes longer than `ms`. */
  within<Result>(ms: number, work: Promise<Result>, late: () => Error): Promise<Result> {
    return new Promise((resolve, reject) => {
      work.then(resolve, reject).finally(this.settings.clock.after(ms, () => reject(late())))
    })
  }

  async withStore<Result>(work: (store: StoreManager) => Promise<Result>): Promise<Result> {
    const { name: pipeline, store } = this.settings
    const manager = store.capabilities.administration?.manage({ pipeline, logger: this.logger })
    if (!manager) {
      throw new OncewardError('UNSUPPORTED', "The pipeline's store cannot be managed", {
        pipeline,
        remedy: "Use postgresStore(). For offsets that are kept in Kafka, use Kafka's own tools.",
      })
    }
    try {
      return await work(manager)
    } catch (thrown) {
      throw locate(thrown, { pipeline })
    } finally {
      await manager.close()
    }
  }

  #apply<Details>(propose: Work<Proposal<Details>>, shown: ChangeReport): Promise<ChangeReport & Details> {
    return this.withStore((store) =>
      store.change(async (editor) => {
        const { report, write } = await propose(editor)
        if (shown.warnings.length === 0 && report.warnings.length > 0) {
          throw refused(
            `The preview had no warning, but the pipeline has moved on: ${report.warnings.join(' ')}`,
            'Pause the pipeline, and look at a new preview.',
          )
        }
        await write(editor)
        return report
      }),
    )
  }
}
