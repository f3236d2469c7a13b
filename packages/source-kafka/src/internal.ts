// Shared between Onceward's own packages. It is not public API, and changes in any release.
export { checkOutputTopic } from './checks/check-output.ts'
export { CONNECTION_OPTIONS, type Connection, checkTopic, connectionOf } from './options.ts'
export type { NewTopic } from './protocol/admin.ts'
export { COMPRESSIONS, type Compression } from './writing/compress.ts'
export type { EncodedMessage } from './writing/message-list.ts'
export { openTopicWriter } from './writing/topic-writer.ts'
