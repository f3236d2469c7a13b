// Shared between Onceward's own packages. It is not public API, and changes in any release.
export { ManualClock } from './manual-clock.ts'
export { MemoryLog } from './memory-log.ts'
export { MemoryStore } from './memory-store.ts'
