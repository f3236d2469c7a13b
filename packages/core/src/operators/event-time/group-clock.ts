import { slotOf, type WorkerShare } from '../../graph/share.ts'
import type { SourceNode } from '../../pass/input-batch.ts'
import { encodeKey } from '../../state/state-key.ts'
import { advance, type ClockKeeper, floorForNew, floorOf, type Progress } from './progress.ts'

/** How often a worker looks at the others' progress, and the step in which an idle pipeline's time runs on. */
const BEAT_MS = 1000
const NEVER = Number.POSITIVE_INFINITY
const NOT_YET = Number.NEGATIVE_INFINITY

/**
 * A worker of a group works out the watermark from its own partitions and from what the others have committed.
 * It passes that on for its own partitions only, and a step downstream takes the least of all. So a partition
 * whose worker is slow, frozen or dead holds time back, even if it was last seen idle.
 */
export function groupClock(share: WorkerShare, sources: readonly SourceNode[]): ClockKeeper {
  const others = sources.flatMap((node) =>
    (share.inputs.get(node) ?? [])
      .filter((partition) => !share.own.includes(slotOf(node, partition)))
      .map(({ topic, partition }) => encodeKey([node.source.name, topic, partition])),
  )
  return (context, table, partitions, patience) => {
    const { pass, timeline, label } = context
    let stored = new Map<string, Progress>()
    const report = (watermark: number, quietSince: number, idleAt: number): void =>
      timeline.report({ watermark, quietSince: quietSince + (pass.time % BEAT_MS), idleAt })
    return {
      async prepare() {
        await table.load()
        stored = await table.committed()
        const ofSoleWorker = stored.get('null')?.latest ?? NOT_YET
        const highest = await floorForNew(context, partitions)
        for (const partition of partitions)
          partition.floor = Math.max(ofSoleWorker, floorOf(partition, highest))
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
          const { watermark, quietSince, idleAt } = advance(context, table, partition, patience)
          report(watermark, quietSince, idleAt)
          table.edit(partition.cell, pass)
          partition.cell.value = { ...(partition.cell.value as Progress), idle: idleAt <= pass.time }
        }
        for (const key of others) {
          const { latest = NOT_YET, quietSince = 0, idle = false } = stored.get(key) ?? {}
          report(latest - patience.delayMs, quietSince, idle ? NOT_YET : NEVER)
        }
        timeline.wake(pass.time + BEAT_MS)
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
