// Shared between Onceward's own packages. It is not public API, and changes in any release.
export { freePorts } from './ports.ts'
