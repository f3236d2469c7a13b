// Works out what a worker is to do in its next attempt.
//
// Kafka's group protocol shares *slots* among the members: slot n is partition n of every topic and of the shuffle. From
// its slots, a member derives an `Assignment`: the partitions to claim, and the graph rewritten for them.
//
// The invariant is that safety never rests on this. Two members may both believe that a slot is theirs. The store's
// fence then lets only the later claim commit.

import { createHash } from 'node:crypto'
import { Distribution } from '../../distribution/distribute.ts'
import { placeOperators, shuffleDepth } from '../../distribution/placement.ts'
import type { Graph } from '../../graph/graph.ts'
import type { WorkerShare } from '../../graph/share.ts'
import { SHUFFLE, slotOf } from '../../graph/share.ts'
import type { Cluster, Membership } from '../../ports/cluster.ts'
import type { Logger } from '../../ports/logger.ts'
import type { Inspection } from '../../ports/store.ts'
import type { Partitions } from '../claimed.ts'
import type { Settings } from '../settings.ts'

/** `alone` takes the pipeline over. `standby` runs it alone when the group gives it the turn. `group` shares it. */
export type Mode = 'alone' | 'standby' | 'group'

/** What a worker does in one attempt. */
export interface Assignment {
  /** The user's graph, or its rewrite for this worker's slots. */
  readonly graph: Graph
  /** Set where the graph has been rewritten. */
  readonly share: WorkerShare | undefined
  /** Set for a standby or a member of a group. Workers with the same layout do not fence each other for good. */
  readonly layout: string | undefined
  /** Other workers have all the slots, so this one has nothing to do until `changed` aborts. */
  readonly standsBy: boolean
  /** It runs the relays, which deliver the outbox for all workers. */
  readonly isLeader: boolean
  /** Aborts when the assignment no longer holds. */
  readonly changed: AbortSignal
  /** The most shuffles that an item can pass through. */
  readonly shuffleDepth: number
}

type MemberSettings = Pick<Settings, 'name' | 'shufflePartitions' | 'sessionTimeoutMs'>

/** A worker's place among the other workers. It outlasts the attempts. */
export class GroupMember {
  readonly #mode: Mode
  readonly #settings: MemberSettings
  readonly #graph: Graph
  readonly #logger: Logger
  readonly #cluster: Cluster | undefined
  #joined: { readonly group: string; readonly membership: Membership } | undefined

  constructor(mode: Mode, settings: MemberSettings, graph: Graph, logger: Logger) {
    this.#mode = mode
    this.#settings = settings
    this.#graph = graph
    this.#logger = logger
    this.#cluster = clusterOf(graph)
  }

  async assign(stored: Inspection, inputs: Partitions): Promise<Assignment> {
    const mode = this.#mode
    const prefix = `onceward.${this.#settings.name}.${stored.pipelineId}`
    const placements = placeOperators(this.#graph)
    const depth = shuffleDepth(placements)
    const inputSlots = [...inputs].flatMap(([node, partitions]) =>
      partitions.map((each) => slotOf(node, each)),
    )
    const width = inputSlots.reduce((most, slot) => Math.max(most, slot + 1), 1)

    // The number of shards decides where keys go, so it stays as it is for as long as the store knows of a shuffle.
    const storedShards = stored.positions.filter(({ source }) => source === SHUFFLE).length
    const shards =
      storedShards || (mode === 'group' && depth > 0 ? (this.#settings.shufflePartitions ?? width) : 0)
    const used = [...new Set([...inputSlots, ...Array(shards).keys()])]
    // With no partitions yet, one worker must still look out for them.
    const all = used.length > 0 ? used : [0]

    const { slots, changed } = await this.#slots(
      `${prefix}.workers`,
      mode === 'group' ? Math.max(width, shards) : 1,
    )
    const own = mode === 'group' ? slots.filter((slot) => all.includes(slot)) : all
    const standsBy = (mode === 'group' ? own : slots).length === 0
    // The leader has slot 0, or the lowest slot where only later partitions were chosen and there is no shuffle.
    const isLeader = own.includes(Math.min(...all))
    const layout = mode === 'standby' ? mode : undefined
    const common = { standsBy, isLeader, changed, shuffleDepth: depth, layout }
    if (!this.#cluster || (mode !== 'group' && shards === 0))
      return { ...common, graph: this.#graph, share: undefined }

    const share = { own, all, inputs, shards, emptyingShuffle: mode !== 'group' }
    const shuffle =
      shards > 0
        ? this.#cluster.shuffle({ topic: `${prefix}.shuffle-${shards}`, partitions: shards })
        : undefined
    const { graph } = new Distribution(this.#graph, share, shuffle, stored.generation)
    if (mode !== 'group') return { ...common, graph, share }
    const places = [...placements].flatMap(([{ label, operator }, { place, shuffled }]) =>
      operator.spread ? [[label, place, shuffled, operator.spread.split !== undefined]] : [],
    )
    const described = JSON.stringify([shards, places, this.#graph.signatures, this.#graph.channels])
    return {
      ...common,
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

  async #slots(group: string, slots: number): ReturnType<Membership['assignment']> {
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
