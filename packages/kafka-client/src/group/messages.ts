// The messages between `KafkaMembership`, on the main thread, and `Member`, which usually runs on another.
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

/**
 * - `assigned`: the member has these slots, or has lost its place in the group if they are `undefined`.
 * - `confirmed`: the last assignment still holds. This answers every `confirm` command up to `requestId`.
 * - `failed`: the pending `confirm` commands fail with this error. The member keeps trying.
 * - `left`: the answer to `leave`, and the last event.
 */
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
