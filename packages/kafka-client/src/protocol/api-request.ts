import type { RawRequest } from '../transport/kafkajs-internals.ts'

/** A request, and how to read its reply. */
export interface ApiRequest<Reply> extends RawRequest {
  /** How long the broker may hold it on purpose, which does not count against the timeout. */
  readonly holdMs?: number
  decode(payload: Buffer): Reply
}
