import type { Checkable } from './check.ts'
import type { SinkContext } from './sink.ts'

/** Finds the rows of many keys at once, in the order of the keys. `undefined` stands for no row. */
export type Find<K, Row> = (keys: readonly K[]) => Promise<readonly (Row | undefined)[]>

/** Reference data outside the pipeline. Pass one to `stream.lookup()`. */
export interface Lookup<K, Row> extends Checkable {
  /** Names it in errors and tests. */
  readonly name: string
  /** Called for each attempt, before anything is read. */
  open(context: SinkContext): Promise<Find<K, Row>>
}
