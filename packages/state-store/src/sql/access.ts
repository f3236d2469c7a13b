import type { Logger } from '@onceward/core'
import type { Database } from '../connection/database.ts'
import type { Settings } from '../settings/options.ts'
import type { Scope } from './scope.ts'

/** One pipeline's way into the store, for a worker's attempt or for a command. */
export interface Access {
  readonly database: Database
  readonly settings: Settings
  readonly scope: Scope
  readonly logger: Logger
}
