export type { Message, MessageFields } from './message.ts'
export type { NewTopicOptions, TopicOptions } from './options.ts'
export { topic } from './topic.ts'
