import type { SinkContext } from '@onceward/core/connector'
import type { InParallel } from './targets/in-parallel.ts'
import type { Target } from './targets/target.ts'

/** One file output, opened for one attempt. */
export interface OpenOutput extends SinkContext {
  readonly name: string
  readonly target: Target
  readonly each: InParallel
}
