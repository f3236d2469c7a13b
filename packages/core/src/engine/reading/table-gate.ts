import type { SourceNode } from '../../pass/input-batch.ts'
import type { SourceReader } from '../../ports/source.ts'
import { partitionKey, type SourcePosition } from '../../shared/offsets.ts'
import type { Precedence } from './read-order.ts'

interface GateParts {
  /** The partitions of the tables that other workers read, by their source. */
  readonly foreign: ReadonlyMap<SourceNode, readonly SourcePosition[]>
  readonly readers: ReadonlyMap<SourceNode, SourceReader>
  readonly storedPositions: () => Promise<readonly SourcePosition[]>
}

type Offsets = ReadonlyMap<string, bigint>

/**
 * Holds a source's items back until other workers have committed the changes of its tables that were written before
 * them. The outbox keeps the order of commits, so those changes then reach `joinTable` first.
 */
export class TableGate {
  readonly #parts: GateParts
  #open: Offsets = new Map()
  /** The items up to `items` may pass once the tables have been read up to `tables`. */
  #pending: { readonly items: Offsets; readonly tables: Offsets } | undefined

  constructor(parts: GateParts) {
    this.#parts = parts
  }

  /** Takes where the source's partitions end, and returns how far each may be read. One that is missing must wait. */
  async admit(ends: Offsets): Promise<Offsets> {
    if (!this.#pending) {
      if ([...ends].every(([key, end]) => end <= (this.#open.get(key) ?? 0n))) return this.#open
      this.#pending = { items: ends, tables: await this.#tableEnds() }
    }
    const { items, tables } = this.#pending
    const stored = await this.#parts.storedPositions()
    if (stored.every((position) => position.offset >= (tables.get(partitionKey(position)) ?? 0n))) {
      this.#open = items
      this.#pending = undefined
    }
    return this.#open
  }

  async #tableEnds(): Promise<Offsets> {
    const ends = new Map<string, bigint>()
    for (const [node, positions] of this.#parts.foreign) {
      const found = await (this.#parts.readers.get(node) as SourceReader).ends(positions)
      for (const [index, position] of positions.entries())
        ends.set(partitionKey(position), found[index] as bigint)
    }
    return ends
  }
}

interface Claimed extends Omit<GateParts, 'foreign'> {
  /** Every partition of each source, and the keys of those that this worker reads. */
  readonly claimed: GateParts['foreign']
  readonly ownKeys: ReadonlySet<string>
}

/** A gate for each source whose tables other workers read a part of. A single worker has none. */
export function tableGates(
  sources: ReadonlyMap<SourceNode, Precedence>,
  { claimed, ownKeys, ...parts }: Claimed,
): Map<SourceNode, TableGate> {
  const gates = new Map<SourceNode, TableGate>()
  for (const [node, { tables }] of sources) {
    const foreign = new Map<SourceNode, SourcePosition[]>()
    for (const table of tables) {
      const positions = claimed.get(table)?.filter((each) => !ownKeys.has(partitionKey(each))) ?? []
      if (positions.length > 0) foreign.set(table, positions)
    }
    if (foreign.size > 0) gates.set(node, new TableGate({ ...parts, foreign }))
  }
  return gates
}
