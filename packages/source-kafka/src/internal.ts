// Shared between Onceward's own packages. It is not public API, and changes in any release.
export { checkOutputTopic } from './checks/check-output.ts'
export { CONNECTION_OPTIONS, checkConnection, checkWait } from './connection.ts'
export { checkTopic } from './options.ts'
export { COMPRESSIONS } from './writing/compress.ts'
export type { EncodedMessage } from './writing/message-list.ts'
export { openTopicWriter } from './writing/topic-writer.ts'
