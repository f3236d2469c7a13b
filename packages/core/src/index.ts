import './only-copy.ts'

export type { Broadcast, BroadcastOptions } from './api/broadcast.ts'
export { type Pipeline, pipeline } from './api/pipeline.ts'
export type { PipelineOptions } from './api/pipeline-options.ts'
export type {
  ConnectedStreams,
  KeyedStream,
  Stream,
  WindowedStream,
  WithLate,
  WithSnapshots,
} from './api/stream.ts'
export { bytes, custom, type Decoder, nullable } from './decoders/decoder.ts'
export { type DelimitedOptions, delimited, type Fields, type Row } from './decoders/delimited.ts'
export { json } from './decoders/json.ts'
export { type TextOptions, text } from './decoders/text.ts'
export type { BatchReport, PipelineEvents } from './engine/health/events.ts'
export type { PartitionVitals, WorkerVitals } from './engine/health/vitals.ts'
export type { Run, StartOptions } from './engine/worker/run.ts'
export type { Change, ChangeReport } from './manage/common/change.ts'
export type {
  DeadLetterCommands,
  DeadLetterListOptions,
  DeadLetterPage,
} from './manage/dead-letters/dead-letters.ts'
export type { ReplayResult } from './manage/dead-letters/follow-replay.ts'
export type { ReplayDetails } from './manage/dead-letters/replay.ts'
export type { DoctorFinding, DoctorOptions, DoctorReport } from './manage/doctor/doctor.ts'
export { type Management, type ManageOptions, manage } from './manage/manage.ts'
export type { MigrateOptions } from './manage/migrate.ts'
export type { OffsetMove } from './manage/offsets/moves.ts'
export type { OffsetCommands } from './manage/offsets/offset-commands.ts'
export type { SetOffsetsDetails, SetOffsetsOptions } from './manage/offsets/set-offsets.ts'
export type { OffsetsReport, PartitionOffsets } from './manage/offsets/show-offsets.ts'
export type { OffsetTarget } from './manage/offsets/target.ts'
export type { OutboxCommands } from './manage/outbox.ts'
export type { ResetDetails, ResetOptions } from './manage/reset.ts'
export type { StateEntry, StateListOptions, StatePage, StateSummary } from './manage/state/read-state.ts'
export type { StateSetOptions } from './manage/state/set-key.ts'
export type { StateCommands } from './manage/state/state-commands.ts'
export type { PipelineStatus } from './manage/status.ts'
export type { Invertible } from './operators/batch-windows/inverse-window.ts'
export type { WindowOptions } from './operators/batch-windows/slides.ts'
export type { ReduceByKeyAndWindowOptions } from './operators/batch-windows/window.ts'
export type { EventTimeOptions } from './operators/event-time/event-time.ts'
export type { EventWindowOptions, WindowResult } from './operators/event-time/event-window.ts'
export type { IntervalJoinOptions, JoinType } from './operators/event-time/interval-join.ts'
export type { Time } from './operators/event-time/times.ts'
export type { Aggregator } from './operators/fold.ts'
export type { BatchWriter, ForeachOptions, ForeachPartitionOptions, KeyedBatch } from './operators/foreach.ts'
export type { MapAsyncOptions } from './operators/map-async.ts'
export type { SortKey } from './operators/per-batch/sorting.ts'
export {
  type ListState,
  listState,
  type MapState,
  mapState,
  type StateList,
  type StateMap,
} from './operators/stateful/collections.ts'
export type { DedupeOptions } from './operators/stateful/dedupe.ts'
export type { JoinTableOptions } from './operators/stateful/join-table.ts'
export type { MapWithStateOptions, State } from './operators/stateful/map-with-state.ts'
export type {
  ConnectedProcessOptions,
  ProcessContext,
  ProcessOptions,
  Timer,
  TimerClock,
} from './operators/stateful/process.ts'
export type { RunningTopOptions } from './operators/stateful/running-top.ts'
export type { UpdateStateByKeyOptions } from './operators/stateful/update-state-by-key.ts'
export type { KeyByOptions } from './operators/stateless.ts'
export type { Finding } from './ports/check.ts'
export type { DeadLetterDetails, DeadLetterFilter, DeadLetterSummary } from './ports/dead-letters.ts'
export type { Encoder } from './ports/encoder.ts'
export type { Logger } from './ports/logger.ts'
export type { Lookup } from './ports/lookup.ts'
export type { OutboxEntrySummary, PipelineActivity } from './ports/management.ts'
export type { Description, NodeDescription, PathDescription, StageGuarantee } from './ports/profile.ts'
export type { BatchInfo, Delivery, Sink } from './ports/sink.ts'
export type { Guarantee, Source } from './ports/source.ts'
export type { RunStatus } from './ports/status-log.ts'
export type { Store } from './ports/store.ts'
export type { Duration } from './shared/duration.ts'
export {
  type ErrorCode,
  type ErrorDetails,
  type ErrorLocation,
  OncewardError,
  TransientError,
} from './shared/errors.ts'
export type { OffsetRange } from './shared/offsets.ts'
export { duration } from './shared/option-checks.ts'
export type { ExpiringStateOptions, StateOptions } from './state/common/table-spec.ts'
export type { StateCodec } from './state/encoding/state-codec.ts'
export type { Key } from './state/encoding/state-key.ts'
