import { definitionOf, type Pipeline } from '../api/pipeline.ts'
import { consoleLogger } from '../engine/defaults.ts'
import type { Logger } from '../ports/logger.ts'
import { checkOptions } from '../shared/option-checks.ts'
import type { Change, ChangeReport } from './common/change.ts'
import { Managed } from './common/managed.ts'
import { type DeadLetterCommands, deadLetterCommands } from './dead-letters/dead-letters.ts'
import { type DoctorOptions, type DoctorReport, doctor } from './doctor/doctor.ts'
import { type MigrateOptions, migrate, migrationSql } from './migrate.ts'
import { type OffsetCommands, offsetCommands } from './offsets/offset-commands.ts'
import { type OutboxCommands, outboxCommands } from './outbox.ts'
import { setPaused } from './pause.ts'
import { type ResetDetails, type ResetOptions, reset } from './reset.ts'
import { type StateCommands, stateCommands } from './state/state-commands.ts'
import { type PipelineStatus, status } from './status.ts'

/** The options of `manage()`. */
export interface ManageOptions {
  /** By default, warnings go to the console. */
  readonly logger?: Logger | undefined
}

/**
 * The commands of one pipeline, named as those of `onceward`. All are safe while its workers run. Those that give
 * a `Change` only preview it. In a result, what is absent or unknown is null, and never undefined.
 */
export interface Management {
  /** Whether the pipeline keeps up. It answers while a source is down, and before the first run. */
  status(): Promise<PipelineStatus>
  /** Once this resolves, nothing commits until `resume()`, whichever workers start meanwhile. */
  pause(): Promise<ChangeReport>
  /** Lets a paused pipeline go on. */
  resume(): Promise<ChangeReport>
  /** Deletes all state and reads the input again, as a new generation. */
  reset(options?: ResetOptions): Promise<Change<ResetDetails>>
  /** Checks servers, permissions, topics, tables and stored state. It changes nothing, and resolves whatever it finds. */
  doctor(options?: DoctorOptions): Promise<DoctorReport>
  /** Installs or upgrades the store's own tables, which workers otherwise do as they start. */
  migrate(options?: MigrateOptions): Promise<Change>
  /** The same as a script, which fits any earlier state of the schema. It connects to nothing. */
  migrationSql(options?: MigrateOptions): string
  /** The offsets at which the pipeline goes on reading. */
  readonly offsets: OffsetCommands
  /** What its operators have stored. */
  readonly state: StateCommands
  /** Committed output that waits for delivery. */
  readonly outbox: OutboxCommands
  /** Bad records that were set aside. */
  readonly deadLetters: DeadLetterCommands
}

/**
 * Looks into a pipeline's store and changes it, from any process. It holds no connection between calls.
 *
 * @example
 * ```ts
 * import { manage } from '@onceward/core'
 *
 * const change = await manage(app).offsets.set({ to: 'latest' })
 * console.log(change.effects, change.warnings)
 * await change.apply()
 * ```
 */
export function manage(pipeline: Pipeline, options: ManageOptions = {}): Management {
  checkOptions('manage()', options, ['logger'])
  const { settings, graph } = definitionOf(pipeline)
  const managed = new Managed(settings, graph, options.logger ?? consoleLogger)
  return {
    status: () => status(managed),
    pause: () => setPaused(managed, true),
    resume: () => setPaused(managed, false),
    reset: (options = {}) => reset(managed, options),
    doctor: (options = {}) => doctor(managed, options),
    migrate: (options = {}) => migrate(managed, options),
    migrationSql: (options = {}) => migrationSql(managed, options),
    offsets: offsetCommands(managed),
    state: stateCommands(managed),
    outbox: outboxCommands(managed),
    deadLetters: deadLetterCommands(managed),
  }
}
