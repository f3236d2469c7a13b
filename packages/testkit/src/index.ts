export { ManualClock } from './manual-clock.ts'
export { MemoryLog, type TestRecord } from './memory-log.ts'
export { MemoryStore, type MemoryTransaction } from './memory-store.ts'
