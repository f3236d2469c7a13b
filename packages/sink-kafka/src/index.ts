export type { Message } from './message.ts'
export type { TopicOptions } from './options.ts'
export { topic } from './topic.ts'
