// Shared between Onceward's own packages. It is not public API, and changes in any release.

export { partsOf, reconfigure } from './api/pipeline.ts'
export { checkDecoder } from './decoders/decoder.ts'
export { checkFields, type Field } from './decoders/delimited.ts'
export { splitQuoted } from './decoders/split-quoted.ts'
export { validator } from './decoders/validate.ts'
export { systemClock } from './engine/defaults.ts'
export { flushTraces } from './engine/health/flush-traces.ts'
export { SHUFFLE } from './graph/share.ts'
export { findingOf } from './manage/doctor/finding-of.ts'
export { millisecondsOf } from './operators/event-time/times.ts'
export {
  type GroupOptions,
  MAX_SHUFFLE_MESSAGE_BYTES,
  type Membership,
  type Shuffle,
  type ShuffleTopic,
} from './ports/cluster.ts'
export type { BatchMeasures, Commit, DeadLetter, FailureStage } from './ports/commit.ts'
export type {
  DeadLetterEditor,
  LetterSelection,
  Replayability,
} from './ports/dead-letters.ts'
export type {
  BatchTally,
  CommitName,
  Lease,
  PinnedBatch,
  PinnedPosition,
  StoredLease,
  StoredPosition,
} from './ports/lease.ts'
export type {
  InspectedState,
  KeyChanges,
  ManagedPosition,
  NewPosition,
  StoredTable,
  StoreEditor,
  StoreManager,
  StoreView,
} from './ports/management.ts'
export type { Outbox } from './ports/outbox.ts'
export type { Profile } from './ports/profile.ts'
export type { ReplayOutcome, ReplayQueue, StoredLetter } from './ports/replay-queue.ts'
export type {
  ByteRange,
  Exclusion,
  NewSegment,
  Rewrite,
  ScratchFile,
  SegmentInfo,
  TreeName,
} from './ports/segments.ts'
export type {
  ClaimedTable,
  KeyShare,
  LeasedState,
  OperatorSignature,
  RowPage,
  RowReader,
  StateReader,
  StateRow,
  StateWrite,
  StoredState,
  TableContents,
  TableForm,
} from './ports/state.ts'
export { STATUS_EVERY_MS, type WorkerReport } from './ports/status-log.ts'
export type { ClaimRequest, Inspection, PipelineConnectors, StoreClock, StoreSession } from './ports/store.ts'
export { counted } from './shared/counted.ts'
export {
  addDecimals,
  atOneScale,
  type Decimal,
  decimalOf,
  decimalsAreEqual,
  fitsScale,
  formatDecimal,
  splitDecimal,
  unitsAtScale,
} from './shared/decimal.ts'
export { encodeJson } from './shared/encode-json.ts'
export { abbreviate, locate, messageOf } from './shared/errors.ts'
export {
  hasSeconds,
  hasStandardZone,
  type IsoTime,
  isPastEndOfMonth,
  parseIsoTime,
  splitIsoTime,
} from './shared/iso-time.ts'
export { partitionKey, type SourcePartition, type SourcePosition } from './shared/offsets.ts'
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
} from './shared/option-checks.ts'
export { orderOfTexts } from './shared/order-of-texts.ts'
export { pushTo } from './shared/push-to.ts'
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
export { murmur2 } from './state/encoding/murmur2.ts'
export { decodeKey, encodeKey } from './state/encoding/state-key.ts'
export { parse as parseTagged, stringify as stringifyTagged } from './state/encoding/tagged-json.ts'
export { isCompanion, overflowOf, valueOfState } from './state/inspect/inspected-state.ts'
export { readWhole } from './state/inspect/read-whole.ts'
export { type InspectedStore, StateInspector } from './state/inspect/state-inspector.ts'
export { checkChannels, claimedPartitions, nextEpoch } from './store-rules/claims.ts'
export { withExclusion } from './store-rules/exclusions.ts'
export { expiresUntilAfter } from './store-rules/expiry.ts'
export {
  checkLease,
  checkPositions,
  checkRevision,
  LEASE_RETENTION_MS,
  NO_EPOCH,
} from './store-rules/fence.ts'
export { checkSignatures, misfits } from './store-rules/signatures.ts'
