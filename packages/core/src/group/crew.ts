import { createHash } from 'node:crypto'
import type { Graph } from '../graph/graph.ts'
import type { SourceNode } from '../graph/operator.ts'
import type { Partition } from '../offsets.ts'
import type { Cluster, Membership } from '../ports/cluster.ts'
import type { Logger } from '../ports/logger.ts'
import type { Inspection } from '../ports/store.ts'
import type { Settings } from '../settings.ts'
import { Distribution } from './distribute.ts'
import { placeOperators, shuffleDepth } from './placement.ts'
import { SHUFFLE, type Share, slotOf } from './share.ts'

/** `alone` takes the pipeline over. `standby` runs it alone when the group gives it the turn. `group` shares it. */
export type Mode = 'alone' | 'standby' | 'group'

/** What a worker does in one attempt. */
export interface Role {
  readonly graph: Graph
  /** Set where the graph runs in stages. */
  readonly share: Share | undefined
  /** Set where other workers may claim without that being the end of this one. */
  readonly layout: string | undefined
  /** It has nothing to do until `changed` aborts. */
  readonly waits: boolean
  readonly changed: AbortSignal
  readonly shuffleDepth: number
}

/** A worker's dealings with the others. They outlast its attempts. */
export class Crew {
  readonly #mode: Mode
  readonly #settings: Settings
  readonly #graph: Graph
  readonly #logger: Logger
  readonly #cluster: Cluster | undefined
  #joined: { readonly group: string; readonly membership: Membership } | undefined

  constructor(mode: Mode, settings: Settings, graph: Graph, logger: Logger) {
    this.#mode = mode
    this.#settings = settings
    this.#graph = graph
    this.#logger = logger
    this.#cluster = clusterOf(graph)
  }

  async roleFor(stored: Inspection, inputs: ReadonlyMap<SourceNode, readonly Partition[]>): Promise<Role> {
    const mode = this.#mode
    const prefix = `onceward.${this.#settings.name}.${stored.pipelineId}`
    const placements = placeOperators(this.#graph)
    const depth = shuffleDepth(placements)
    const inputSlots = [...inputs].flatMap(([node, partitions]) =>
      partitions.map((each) => slotOf(node, each)),
    )
    const width = inputSlots.reduce((most, slot) => Math.max(most, slot + 1), 1)

    // The number of shards decides where keys go, so it stays as it is while anything may be under way.
    const left = stored.positions.filter(({ source }) => source === SHUFFLE).length
    const shards = left || (mode === 'group' && depth > 0 ? (this.#settings.shufflePartitions ?? width) : 0)
    const used = [...new Set([...inputSlots, ...Array(shards).keys()])]
    // With no partitions yet, one worker must still look out for them.
    const all = used.length > 0 ? used : [0]

    const { slots, changed } = await this.#assignment(
      `${prefix}.workers`,
      mode === 'group' ? Math.max(width, shards) : 1,
    )
    const own = mode === 'group' ? slots.filter((slot) => all.includes(slot)) : all
    const waits = (mode === 'group' ? own : slots).length === 0
    const standing = { waits, changed, shuffleDepth: depth, layout: mode === 'standby' ? mode : undefined }
    if (!this.#cluster || (mode !== 'group' && shards === 0))
      return { ...standing, graph: this.#graph, share: undefined }

    const share = { own, all, inputs, shards, settling: mode !== 'group' }
    const shuffle =
      shards > 0
        ? this.#cluster.shuffle({ topic: `${prefix}.shuffle-${shards}`, partitions: shards })
        : undefined
    const { graph } = new Distribution(this.#graph, share, shuffle, stored.generation)
    if (mode !== 'group') return { ...standing, graph, share }
    const places = [...placements].flatMap(([{ label, operator }, { place, shuffled }]) =>
      operator.spread ? [[label, place, shuffled, operator.spread.split !== undefined]] : [],
    )
    const described = JSON.stringify([shards, places, this.#graph.signatures, this.#graph.channels])
    return {
      ...standing,
      graph,
      share,
      layout: createHash('sha256').update(described).digest('hex').slice(0, 16),
    }
  }

  async leave(): Promise<void> {
    const { membership } = this.#joined ?? {}
    this.#joined = undefined
    await membership?.leave()
  }

  async #assignment(group: string, slots: number): ReturnType<Membership['assignment']> {
    if (this.#mode === 'alone' || !this.#cluster) return { slots: [0], changed: new AbortController().signal }
    // The store has been wiped, so this is another pipeline now.
    if (this.#joined?.group !== group) void this.leave()
    const { sessionTimeoutMs } = this.#settings
    this.#joined ??= {
      group,
      membership: this.#cluster.join({ group, slots, sessionTimeoutMs, logger: this.#logger }),
    }
    this.#joined.membership.resize(slots)
    return this.#joined.membership.assignment()
  }
}

export function clusterOf(graph: Graph): Cluster | undefined {
  return graph.sources.find(({ source }) => source.cluster)?.source.cluster
}
