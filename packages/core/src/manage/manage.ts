import { checkOptions } from '../options/checks.ts'
import { definitionOf, type Pipeline } from '../pipeline.ts'
import { consoleLogger, type Logger } from '../ports/logger.ts'
import type { WaitingEntry } from '../ports/management.ts'
import type { Key } from '../state/state-key.ts'
import type { Change, ChangeReport } from './change.ts'
import { dropState, renameState } from './change-state.ts'
import { type DeadLetterCommands, deadLetterCommands } from './dead-letters/dead-letters.ts'
import { type DoctorOptions, type DoctorReport, doctor } from './doctor/doctor.ts'
import { Managed } from './managed.ts'
import { type MigrateOptions, migrate, migrationSql } from './migrate.ts'
import { dropOutbox, listOutbox } from './outbox.ts'
import { setPaused } from './pause.ts'
import {
  getState,
  listState,
  type StateEntry,
  type StatePage,
  type StatePageOptions,
  type StateSummary,
  stateTables,
} from './read-state.ts'
import { type ResetOptions, type Restart, reset } from './reset.ts'
import { type Moves, type SetOffsetsOptions, setOffsets } from './set-offsets.ts'
import { type OffsetsReport, showOffsets } from './show-offsets.ts'
import { type PipelineStatus, status } from './status.ts'

/** The options of `manage()`. */
export interface ManageOptions {
  /** By default, warnings go to the console. */
  readonly logger?: Logger
}

/** The commands of one pipeline. All are safe while its workers run. Those that give a `Change` only preview it. */
export interface Management {
  /** It answers while a source is down, and before the first run. */
  status(): Promise<PipelineStatus>
  /** Once this resolves, nothing commits until `resume()`, whichever workers start meanwhile. */
  pause(): Promise<ChangeReport>
  resume(): Promise<ChangeReport>
  readonly deadLetters: DeadLetterCommands
  /** Checks servers, permissions, topics, tables and stored state. It changes nothing, and resolves whatever it finds. */
  doctor(options?: DoctorOptions): Promise<DoctorReport>
  /** Installs or upgrades the store's own tables, which workers otherwise do as they start. */
  migrate(options?: MigrateOptions): Promise<Change>
  /** The same as a script, which fits any earlier state of the schema. It connects to nothing. */
  migrationSql(options?: MigrateOptions): string
  /** The stored offsets, beside what the sources hold now. */
  offsets(): Promise<OffsetsReport>
  /** Moves the offsets of Kafka sources, and keeps the state. It works before the first run too. */
  setOffsets(options: SetOffsetsOptions): Promise<Change<Moves>>
  /** Deletes all state and reads the input again, as a new generation. */
  reset(options?: ResetOptions): Promise<Change<Restart>>
  /** What the store holds, whether the code fits it or not. */
  stateTables(): Promise<readonly StateSummary[]>
  listState(name: string, options?: StatePageOptions): Promise<StatePage>
  getState(name: string, key: Key): Promise<StateEntry | undefined>
  renameState(from: string, to: string): Promise<Change>
  /** Deletes one operator's state, and keeps the offsets. */
  dropState(name: string): Promise<Change>
  /** The oldest 100 entries of each output. */
  listOutbox(): Promise<readonly WaitingEntry[]>
  /** Gives up entries that cannot be delivered, or are known to have arrived. */
  dropOutbox(tokens: readonly string[]): Promise<Change>
}

/** Looks into a pipeline's store and changes it, from any process. It holds no connection between calls. */
export function manage(pipeline: Pipeline, options: ManageOptions = {}): Management {
  checkOptions('manage()', options, ['logger'])
  const { settings, graph } = definitionOf(pipeline)
  const managed = new Managed(settings, graph, options.logger ?? consoleLogger)
  return {
    status: () => status(managed),
    pause: () => setPaused(managed, true),
    resume: () => setPaused(managed, false),
    deadLetters: deadLetterCommands(managed),
    doctor: (options = {}) => doctor(managed, options),
    migrate: (options = {}) => migrate(managed, options),
    migrationSql: (options = {}) => migrationSql(managed, options),
    offsets: () => showOffsets(managed),
    setOffsets: (options) => setOffsets(managed, options),
    reset: (options) => reset(managed, options),
    stateTables: () => stateTables(managed),
    listState: (name, options) => listState(managed, name, options),
    getState: (name, key) => getState(managed, name, key),
    renameState: (from, to) => renameState(managed, from, to),
    dropState: (name) => dropState(managed, name),
    listOutbox: () => listOutbox(managed),
    dropOutbox: (tokens) => dropOutbox(managed, tokens),
  }
}
