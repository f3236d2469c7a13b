// Shared between Onceward's own packages. It is not public API, and changes in any release.
export { byteaArray, textArray } from './connection/binary-array.ts'
export type { Overview } from './overview/overview.ts'
export { lagAfterEach, processingMs } from './overview/trends.ts'
export type * from './overview/types.ts'
export { overviewOf } from './postgres-store.ts'
