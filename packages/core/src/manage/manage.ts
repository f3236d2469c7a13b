import { checkOptions } from '../options/checks.ts'
import { definitionOf, type Pipeline } from '../pipeline.ts'
import { consoleLogger, type Logger } from '../ports/logger.ts'
import type { ChangeReport } from './change.ts'
import { Managed } from './managed.ts'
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
}

/** Looks into a pipeline's store and changes it, from any process. It holds no connection between calls. */
export function manage(pipeline: Pipeline, options: ManageOptions = {}): Management {
  checkOptions('manage()', options, ['logger'])
  const { settings, graph } = definitionOf(pipeline)
  const managed = new Managed(settings, graph, options.logger ?? consoleLogger)
  return {
    pause: () => setPaused(managed, true),
    resume: () => setPaused(managed, false),
  }
}
