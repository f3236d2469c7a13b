// For authors of sources, sinks and stores.
export { checkDecoder } from './decoders/decoder.ts'
export { abbreviate, locate, messageOf } from './errors.ts'
export { type Partition, type Position, partitionKey, type SourcePosition } from './offsets.ts'
export {
  checkChoice,
  checkDuration,
  checkFunction,
  checkInteger,
  checkName,
  checkOptions,
  invalidOption,
  suggestName,
} from './options/checks.ts'
export { partsOf, reconfigure } from './pipeline.ts'
export type { Clock } from './ports/clock.ts'
export type { Find } from './ports/lookup.ts'
export type { RejectedItem, SinkBuffer, SinkContext, SinkWriter } from './ports/sink.ts'
export type {
  RawHeader,
  RawRecord,
  ReadRequest,
  RecordCursor,
  Slice,
  SourceContext,
  SourceHistory,
  SourceReader,
} from './ports/source.ts'
export type {
  BatchTally,
  ClaimRequest,
  Commit,
  DeadLetter,
  FailureStage,
  Lease,
  OperatorSignature,
  StateChanges,
  StateRow,
  StoredState,
  StoreSession,
  StoreTransaction,
} from './ports/store.ts'
export { checkPositions, checkSignatures, nextEpoch } from './ports/store-rules.ts'
export { murmur2 } from './state/murmur2.ts'
export { decodeKey, encodeKey } from './state/state-key.ts'
