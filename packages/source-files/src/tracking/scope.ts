import type { Logger } from '@onceward/core'
import type { Listing } from '../disk/listing.ts'
import type { Settings } from '../options.ts'
import type { Ledger } from './ledger.ts'

/** What the steps of a poll work with. */
export interface Scope {
  readonly settings: Settings
  readonly listing: Listing
  readonly ledger: Ledger
  readonly logger: Logger
  readonly signal: AbortSignal
  readonly draining: boolean
}
