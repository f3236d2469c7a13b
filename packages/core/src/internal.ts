// Shared between Onceward's own packages. It is not public API, and changes in any release.
export { counted } from './counted.ts'
export { checkDecoder } from './decoders/decoder.ts'
export { checkFields, type Field } from './decoders/delimited.ts'
export { splitQuoted } from './decoders/split-quoted.ts'
export { validator } from './decoders/validate.ts'
export { encodeJson } from './encode-json.ts'
export { flushTraces } from './engine/flush-traces.ts'
export { abbreviate, locate, messageOf } from './errors.ts'
export type { Profile } from './graph/profile.ts'
export { SHUFFLE } from './group/share.ts'
export { findingOf } from './manage/doctor/finding-of.ts'
export { partitionKey, type SourcePartition, type SourcePosition } from './offsets.ts'
export { millisecondsOf } from './operators/event-time/times.ts'
export {
  checkChoice,
  checkDuration,
  checkFlag,
  checkFunction,
  checkInteger,
  checkName,
  checkOptions,
  invalidOption,
  suggestName,
} from './options/checks.ts'
export { parseIsoTime } from './options/iso-time.ts'
export { orderOfTexts } from './order-of-texts.ts'
export { partsOf, reconfigure } from './pipeline.ts'
export { systemClock } from './ports/clock.ts'
export {
  type GroupOptions,
  MAX_SHUFFLE_MESSAGE_BYTES,
  type Membership,
  type Shuffle,
  type ShuffleTopic,
} from './ports/cluster.ts'
export type {
  LetterEditor,
  LetterSelection,
  Standing,
} from './ports/letter-shelf.ts'
export type {
  ManagedPosition,
  NewPosition,
  StoredTable,
  StoreEditor,
  StoreManager,
  StoreView,
} from './ports/management.ts'
export type { Outbox } from './ports/outbox.ts'
export { PRESENCE_EVERY_MS, type WorkerReport } from './ports/presence.ts'
export type { ReplayOutcome, ReplayQueue, StoredLetter } from './ports/replay-queue.ts'
export type {
  BatchMeasures,
  BatchTally,
  ClaimRequest,
  Commit,
  CommitName,
  DeadLetter,
  FailureStage,
  Inspection,
  KeyShare,
  Lease,
  OperatorSignature,
  PipelineEnds,
  PlannedPosition,
  StateChanges,
  StateRow,
  StoreClock,
  StoredLease,
  StoredPosition,
  StoredState,
  StoreSession,
} from './ports/store.ts'
export {
  checkChannels,
  checkLease,
  checkPositions,
  checkRevision,
  checkSignatures,
  claimedPartitions,
  LEASE_RETENTION_MS,
  NO_EPOCH,
  nextEpoch,
} from './ports/store-rules.ts'
export { pushTo } from './push-to.ts'
export {
  fromBigZigzag,
  fromZigzag,
  MAX_EXACT_VARINT_BYTES,
  MAX_VARINT32_BYTES,
  MAX_VARINT64_BYTES,
  readBigVarint,
  readVarint,
  toBigZigzag,
  toZigzag,
  varintEnd,
  varintSize,
  writeBigVarint,
  writeVarint,
} from './shared/varint.ts'
export { murmur2 } from './state/murmur2.ts'
export { decodeKey, encodeKey } from './state/state-key.ts'
export { parse as parseTagged, stringify as stringifyTagged } from './state/tagged-json.ts'
