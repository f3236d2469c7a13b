import { checkOptions } from '../options/checks.ts'
import { definitionOf, type Pipeline } from '../pipeline.ts'
import { consoleLogger, type Logger } from '../ports/logger.ts'
import type { Change, ChangeReport } from './change.ts'
import { type DeadLetterCommands, deadLetterCommands } from './dead-letters/dead-letters.ts'
import { Managed } from './managed.ts'
import { type MigrateOptions, migrate, migrationSql } from './migrate.ts'
import { setPaused } from './pause.ts'

/** The options of `manage()`. */
export interface ManageOptions {
  /** By default, warnings go to the console. */
  readonly logger?: Logger
}

/** The commands of one pipeline. All are safe while its workers run. Those that give a `Change` only preview it. */
export interface Management {
  /** Once this resolves, nothing commits until `resume()`, whichever workers start meanwhile. */
  pause(): Promise<ChangeReport>
  resume(): Promise<ChangeReport>
  readonly deadLetters: DeadLetterCommands
  /** Installs or upgrades the store's own tables, which workers otherwise do as they start. */
  migrate(options?: MigrateOptions): Promise<Change>
  /** The same as a script, which fits any earlier state of the schema. It connects to nothing. */
  migrationSql(options?: MigrateOptions): string
}

/** Looks into a pipeline's store and changes it, from any process. It holds no connection between calls. */
export function manage(pipeline: Pipeline, options: ManageOptions = {}): Management {
  checkOptions('manage()', options, ['logger'])
  const { settings, graph } = definitionOf(pipeline)
  const managed = new Managed(settings, graph, options.logger ?? consoleLogger)
  return {
    pause: () => setPaused(managed, true),
    resume: () => setPaused(managed, false),
    deadLetters: deadLetterCommands(managed),
    migrate: (options = {}) => migrate(managed, options),
    migrationSql: (options = {}) => migrationSql(managed, options),
  }
}
