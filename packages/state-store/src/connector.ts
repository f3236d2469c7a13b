// For authors of sinks that write in the store's transaction.
export { byteaArray, textArray } from './connection/binary-array.ts'
export { asPostgres, type PostgresTransaction } from './connection/transaction.ts'
