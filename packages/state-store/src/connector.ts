// For authors of sinks that write in the store's transaction.
export { byteaArray, textArray } from './connection/binary-array.ts'
export { asPostgres, type PostgresTransaction } from './connection/transaction.ts'
// For tools that show pipelines.
export type { Overview } from './overview/overview.ts'
export { lagAfterEach, processingMs } from './overview/trends.ts'
export type * from './overview/types.ts'
export { overviewOf } from './postgres-store.ts'
