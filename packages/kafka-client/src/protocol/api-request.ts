import type { RawRequest } from '../transport/kafkajs-internals.ts'

/** A request, and how to read its reply. */
export interface ApiRequest<Reply> extends RawRequest {
  /** How long the broker may wait on purpose before it replies. This is added to the timeout. */
  readonly holdMs?: number
  decode(payload: Buffer): Reply
}
