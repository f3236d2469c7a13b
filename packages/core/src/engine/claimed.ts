import type { SourceNode } from '../pass/input-batch.ts'
import type { Lease } from '../ports/lease.ts'
import type { SourceReader } from '../ports/source.ts'
import type { Partition } from '../shared/offsets.ts'

export type Partitions = ReadonlyMap<SourceNode, readonly Partition[]>

/** Each source's reader, for one attempt. Those methods that a connector may leave out have been filled in. */
export type Readers = ReadonlyMap<SourceNode, Required<SourceReader>>

/** What a worker holds after a claim. */
export interface Claim {
  readonly lease: Lease
  readonly pipelineId: string
  /** The partitions of each source. The lease has a position for every one. */
  readonly partitions: Partitions
  /** Those that this worker reads. A source that is not in here is left alone. */
  readonly own: Partitions
}
