// What a membership and the thread that keeps it alive say to each other.
import type { ErrorCode } from '@onceward/core'
import type { Connection } from '../connection.ts'

export interface MemberSetup {
  readonly connection: Connection
  readonly group: string
  readonly slots: number
  readonly sessionTimeoutMs: number
}

export type MemberCommand =
  | { readonly type: 'confirm'; readonly requestId: number }
  | { readonly type: 'resize'; readonly slots: number }
  | { readonly type: 'leave' }

/** `question` is the last one that had been asked when the request to the coordinator was sent. */
export type MemberEvent =
  | { readonly type: 'assigned'; readonly slots: readonly number[] | undefined }
  | { readonly type: 'confirmed'; readonly requestId: number }
  | {
      readonly type: 'failed'
      readonly code: ErrorCode
      readonly reason: string
      readonly remedy: string | undefined
    }
  | { readonly type: 'left' }
