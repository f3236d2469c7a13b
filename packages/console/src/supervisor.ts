// For the onceward command, whose workers run in other processes.
export { serveWatched } from './serve.ts'
export type { Watched } from './watched.ts'
