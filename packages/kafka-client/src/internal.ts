// What source-kafka and sink-kafka share. It is not public API, and changes in any release.
//
// kafkajs connects and logs in, but this package encodes the requests itself. The consumer of kafkajs cannot
// read a range of offsets without a group, checks no checksums and knows no topic ids. And the relay must send
// record batches that were encoded earlier, and stored in the outbox, which the producer of kafkajs cannot do.
//
// Each folder imports only from the lines below its own:
//
// - checks/ (for `onceward doctor`), group/ (membership) and shuffle/ (the topic between workers)
// - producer/: encoding messages, and sending them in transactions
// - client/: requests with deadlines, coordinators and retries
// - records/: decoding record batches
// - protocol/: the bytes of each request and reply
// - transport/: sockets, and the internals of kafkajs
// - memory/ (reuse of buffers), and the checks of options in this folder
//
// The tarballs of source-kafka and sink-kafka each carry a copy of this package, so a process may load it
// twice. Keep nothing but caches in module variables, and pass none of its objects from one of those packages
// to the other.

export { type ClusterView, checkCluster } from './checks/check-cluster.ts'
export { checkOutputTopic } from './checks/check-output.ts'
export { checkTopicUse, type TopicConfigs } from './checks/check-topic.ts'
export { askMetadata } from './client/ask-metadata.ts'
export { askUntilConfirmed, CONFIRMATION_PAUSE_MS, CONFIRMATIONS } from './client/ask-until-confirmed.ts'
export { BackgroundSender } from './client/background-sender.ts'
export { Client } from './client/client.ts'
export { Coordinator } from './client/coordinator.ts'
export {
  type Address,
  CONNECTION_OPTIONS,
  type Connection,
  checkConnection,
  checkWait,
  type KafkaConnectionOptions,
} from './connection.ts'
export { KafkaMembership } from './group/membership.ts'
export { Arena } from './memory/arena.ts'
export { freeBuffers } from './memory/large-buffers.ts'
export { COMPRESSIONS } from './producer/compress.ts'
export type { EncodedMessage } from './producer/message-list.ts'
export { openTopicWriter } from './producer/topic-writer.ts'
export { TransactionalProducer } from './producer/transactional-producer.ts'
export type { ApiRequest } from './protocol/api-request.ts'
export { CODE } from './protocol/error-codes.ts'
export { type FetchedPartition, type FetchTarget, fetchRequest } from './protocol/fetch.ts'
export { type Freshness, fetchOffsetsRequest, plainCommitRequest } from './protocol/group-offsets.ts'
export { listGroupsRequest } from './protocol/list-groups.ts'
export { listOffsetsRequest, type OffsetQuery } from './protocol/list-offsets.ts'
export type { Metadata, TopicMetadata } from './protocol/metadata.ts'
export { sourceReplyError, sourceUnavailable } from './protocol/source-errors.ts'
export { AbortedFilter } from './records/aborted-filter.ts'
export { BatchCursor, cursorOver, type RecordSpan } from './records/batch-cursor.ts'
export { corruptBatch } from './records/batch-errors.ts'
export { decompress, isCodecLoaded, loadCodec } from './records/decompress.ts'
export {
  digestOf,
  type Fingerprint,
  formatFingerprint,
  logRewritten,
  parseFingerprint,
} from './records/fingerprint.ts'
export { type RecordBatch, recordBatchAt } from './records/record-batch.ts'
export type { KafkaSasl } from './sasl.ts'
export { shuffleOf } from './shuffle/shuffle.ts'
export { checkTopicName } from './topic-name.ts'
