// A pipeline as plain data: for `describe()`, and for the store to show.

import type { Guarantee } from './source.ts'

/** What one stage of a path promises, and how. */
export interface StageGuarantee {
  /** How often a record takes effect in this stage. */
  readonly guarantee: Guarantee
  /** Why, or under what condition. */
  readonly note: string
}

/** The way from one source to one output. */
export interface PathDescription {
  /** The source's name. */
  readonly source: string
  /** The output's name. */
  readonly output: string
  /** The weakest of the stages. `none` if one may lose a record and another may repeat it. */
  readonly guarantee: Guarantee | 'none'
  /** What each stage promises. */
  readonly stages: Readonly<Record<'input' | 'process' | 'output', StageGuarantee>>
}

/** One source, operator or output of a pipeline. */
export interface NodeDescription {
  /** Its own name. An unnamed operator has its method and rank, such as `map#2`. */
  readonly name: string
  /** What part it plays. */
  readonly role: 'source' | 'operator' | 'output'
  /** An operator's method, an output's delivery, or `source`. */
  readonly kind: string
  /** It keeps state, under `name`. */
  readonly stateful: boolean
  /** Indexes into `nodes`. */
  readonly inputs: readonly number[]
}

/** A pipeline as plain data. */
export interface Description {
  /** The pipeline's name. */
  readonly pipeline: string
  /** Inputs come before their consumers. */
  readonly nodes: readonly NodeDescription[]
  /** One for each output and each source that reaches it. */
  readonly paths: readonly PathDescription[]
  /** What is allowed, but is likely a mistake. Each is logged at the start too. Missing if there is none. */
  readonly warnings?: readonly string[]
}

/** What a claim stores, so that the pipeline can be shown with no access to its code. */
export interface Profile extends Omit<Description, 'pipeline'> {
  /** Left out for a continuous trigger. */
  readonly intervalMs?: number
  /** How long backpressure lets a batch's slowest phase take. Left out if it is off. */
  readonly targetMs?: number
  readonly stuckAfterMs: number
  readonly maxRecords: number
  readonly maxBytes: number
  readonly maxRatePerPartition?: number
}
