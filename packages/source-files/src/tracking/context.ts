import type { Logger } from '@onceward/core'
import type { FileListing } from '../disk/file-listing.ts'
import type { Settings } from '../settings/options.ts'
import type { KnownFiles } from './known-files.ts'

/** What the steps of a poll work with. */
export interface TrackingContext {
  readonly settings: Settings
  readonly listing: FileListing
  readonly knownFiles: KnownFiles
  readonly logger: Logger
  readonly signal: AbortSignal
  readonly draining: boolean
}
