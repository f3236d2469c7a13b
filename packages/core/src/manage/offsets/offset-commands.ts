import type { Change } from '../common/change.ts'
import type { Managed } from '../common/managed.ts'
import { type SetOffsetsDetails, type SetOffsetsOptions, setOffsets } from './set-offsets.ts'
import { type OffsetsReport, showOffsets } from './show-offsets.ts'

/** The commands of `onceward offsets`. */
export interface OffsetCommands {
  /** The stored offsets, beside what the sources hold now. */
  show(): Promise<OffsetsReport>
  /** Moves the offsets of Kafka sources, and keeps the state. It works before the first run too. */
  set(options: SetOffsetsOptions): Promise<Change<SetOffsetsDetails>>
}

export const offsetCommands = (managed: Managed): OffsetCommands => ({
  show: () => showOffsets(managed),
  set: (options) => setOffsets(managed, options),
})
