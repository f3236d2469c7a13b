// The watermark of an `eventTime` step on one worker of a group. progress.ts has the one for a single worker.
//
// The problem: the watermark depends on all partitions, and a worker reads only some. What it knows of the others is
// what their workers have committed, which may be out of date. A partition that was last seen idle may have items by
// now.
//
// The state is one `Progress` row for each partition, which only the partition's worker writes. It has the latest event
// time, whether the partition is idle, and the `floor`: the watermark that has been passed on for it. In each batch, a
// worker works out a watermark from its own partitions and from the committed rows of the others. It passes that on for
// its own slots only, and a step downstream takes the least of all slots.
//
// The invariant: only a partition's own worker moves time on for it, and its floor never goes back. So a partition
// whose worker is slow, frozen or dead holds time back, even if it was last seen idle.

import { slotOf, type WorkerShare } from '../../graph/share.ts'
import type { SourceNode } from '../../pass/input-batch.ts'
import { encodeKey } from '../../state/encoding/state-key.ts'
import { advance, type ClockKeeper, floorForNew, floorOf, type Progress } from './progress.ts'

/** How often a worker reads the others' progress. An idle pipeline's event time runs on in steps of this size. */
const POLL_MS = 1000
const NEVER = Number.POSITIVE_INFINITY
const NOT_YET = Number.NEGATIVE_INFINITY

export function groupClock(share: WorkerShare, sources: readonly SourceNode[]): ClockKeeper {
  const others = sources.flatMap((node) =>
    (share.inputs.get(node) ?? [])
      .filter((partition) => !share.own.includes(slotOf(node, partition)))
      .map(({ topic, partition }) => encodeKey([node.source.name, topic, partition])),
  )
  return (context, table, partitions, limits) => {
    const { pass, timeline, label } = context
    let stored = new Map<string, Progress>()
    const report = (watermark: number, quietSince: number, idleAt: number): void =>
      timeline.report({ watermark, quietSince: quietSince + (pass.time % POLL_MS), idleAt })
    return {
      async prepare() {
        await table.load()
        stored = await table.committed()
        const ofSingleWorker = stored.get('null')?.latest ?? NOT_YET
        const highest = await floorForNew(context, partitions)
        for (const partition of partitions)
          partition.floor = Math.max(ofSingleWorker, floorOf(partition, highest))
        timeline.publish(label, (slot, when) => {
          if (share.emptyingShuffle) return NOT_YET
          const floors = partitions
            .filter(({ status }) => slotOf(status.node, status) === slot)
            .map(({ floor }) => floor)
          return Math.max(Math.min(...floors), when === 'after' ? timeline.watermark : NOT_YET)
        })
      },
      async finish() {
        if (share.emptyingShuffle) return
        for (const partition of partitions) {
          const { watermark, quietSince, idleAt } = advance(context, table, partition, limits)
          report(watermark, quietSince, idleAt)
          table.edit(partition.cell, pass)
          partition.cell.value = { ...(partition.cell.value as Progress), idle: idleAt <= pass.time }
        }
        for (const key of others) {
          const { latest = NOT_YET, quietSince = 0, idle = false } = stored.get(key) ?? {}
          report(latest - limits.delayMs, quietSince, idle ? NOT_YET : NEVER)
        }
        timeline.wake(pass.time + POLL_MS)
      },
      conclude() {
        const { watermark } = timeline
        for (const { cell, floor } of partitions) {
          cell.value = { ...(cell.value as Progress), floor: Math.max(floor, watermark) }
        }
      },
    }
  }
}
