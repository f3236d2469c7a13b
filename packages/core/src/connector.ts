// For authors of sources and sinks.
export { prepareDecoders } from './decoders/decoder.ts'
export type { CheckContext } from './ports/check.ts'
export type { Clock } from './ports/clock.ts'
export type { Find } from './ports/lookup.ts'
export type { OutboxEntry, Relay } from './ports/outbox.ts'
export type { Extent, Seeker } from './ports/seeker.ts'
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
export type { StoreTransaction } from './ports/transaction.ts'
export type { Partition, Position } from './shared/offsets.ts'
