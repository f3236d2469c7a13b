import type { Logger } from '@onceward/core'
import type { Database } from './connection/database.ts'
import type { Settings } from './options.ts'
import type { Scope } from './sql/scope.ts'

/** One pipeline's way into the store, for a worker's attempt or for a command. */
export interface Access {
  readonly database: Database
  readonly settings: Settings
  readonly scope: Scope
  readonly logger: Logger
}
