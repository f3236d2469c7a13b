// Shared between Onceward's own packages. It is not public API, and changes in any release.
export { serveWatched } from './serve-monitoring.ts'
export type { Watched } from './workers/watched.ts'
