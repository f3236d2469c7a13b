// The wrappers that adapt an operator to running on one worker of a group. distribute.ts applies them.

import type { AnyOperator } from '../graph/operator.ts'
import type { WorkerShare } from '../graph/share.ts'
import type { Emit, StepContext } from '../graph/step.ts'
import { checkPair } from '../operators/pairs.ts'
import type { SourceNode } from '../pass/input-batch.ts'
import { FIRST_TICK, LAST_TICK } from '../pass/moments.ts'
import type { KeyShare } from '../ports/state.ts'
import { OncewardError } from '../shared/errors.ts'
import { pushTo } from '../shared/push-to.ts'
import { encodeKey, hashKey } from '../state/encoding/state-key.ts'

const NOT_PARTITIONED =
  'Nothing was lost. Remove partitioned: true, or, if partitions were added, run a single worker until the older records are read.'

/**
 * Makes an operator do nothing, on a worker that has none of its keys. The operator keeps its tables, so that every
 * worker declares the same state to the store.
 */
export function withoutWork(operator: AnyOperator): AnyOperator {
  return { ...operator, runsWhenEmpty: false, start: () => ({ push() {} }) }
}

/** The number of partitions of an input that is declared as `partitioned`. All its topics must have that many. */
export function partitionCount(
  label: string,
  sources: readonly SourceNode[],
  { inputs }: WorkerShare,
): number {
  const byTopic = new Map<string, number[]>()
  for (const { topic, partition } of sources.flatMap((node) => inputs.get(node) ?? []))
    pushTo(byTopic, topic, partition)
  const counts = [...byTopic].map(([topic, partitions]) => ({ topic, count: Math.max(...partitions) + 1 }))
  if (new Set(counts.map(({ count }) => count)).size <= 1) return counts[0]?.count ?? 1
  const found = counts.map(({ topic, count }) => `${topic} has ${count}`).join(', ')
  throw new OncewardError(
    'INVALID_PIPELINE',
    `Input that is declared as partitioned needs one number of partitions, but ${found}`,
    {
      operator: label,
      remedy: 'Give the topics the same number, or remove partitioned: true.',
    },
  )
}

/**
 * Checks the claim of `partitioned: true`: each key must be in the partition that Kafka's Java producer picks for it.
 */
export function checkingPartitions(operator: AnyOperator, { modulus }: KeyShare): AnyOperator {
  return {
    ...operator,
    start(context) {
      const { pass, records, label } = context
      const checked =
        (push: Emit<unknown>): Emit<unknown> =>
        (pair) => {
          pass.at = label
          const [key] = checkPair(pair) as [unknown]
          const keyText = encodeKey(key)
          const belongs = hashKey(key, keyText) % modulus
          const { topic, partition } = records.partOf(pass.origin).range
          if (belongs !== partition) {
            const reason = `The input is not partitioned by the key: this one belongs in partition ${belongs} of ${modulus}`
            throw new OncewardError('INVALID_PIPELINE', reason, {
              topic,
              partition,
              key: keyText,
              remedy: NOT_PARTITIONED,
            })
          }
          push(pair)
        }
      const step = operator.start(context)
      return { ...step, push: checked(step.push), pushOther: step.pushOther && checked(step.pushOther) }
    },
  }
}

/**
 * Gives an event-time operator a watermark of its own: the least that the steps upstream report for its slots. The
 * worker's own watermark would be wrong here, since the operator's items may still be on their way from others.
 */
export function withOwnWatermark(
  operator: AnyOperator,
  watermarkSteps: readonly string[],
  slots: readonly number[],
  { emptyingShuffle }: WorkerShare,
): AnyOperator {
  const tables = operator.tables?.filter(({ traits }) => traits.clock === 'event') ?? []
  return {
    ...operator,
    start(context: StepContext<unknown, unknown>) {
      const { pass, timeline, state, label } = context
      let ceiling = Number.NEGATIVE_INFINITY
      const own = timeline.branch(
        () => Math.min(...tables.map((spec) => state.table(spec).nextDue)),
        () => ceiling,
      )
      const markAt = (when: 'before' | 'after'): number => {
        const mark = timeline.markOf(watermarkSteps, slots, when)
        // Infinity means that no partition reports a watermark. Event time must then stand still.
        return mark === Number.POSITIVE_INFINITY ? Number.NEGATIVE_INFINITY : mark
      }
      // Watermarks come through the shuffle once per batch, and not after each record.
      const step = operator.start({ ...context, timeline: own, isBatched: true })
      timeline.publish(label, (slot, when) =>
        slots.includes(slot)
          ? when === 'before'
            ? own.previous
            : own.firingLimit
          : Number.POSITIVE_INFINITY,
      )
      return {
        ...step,
        async prepare() {
          own.previous = markAt('before')
          await step.prepare?.()
        },
        async flush() {
          // A step upstream on this worker may still have results to emit for times before `previous`. The ceiling
          // keeps this operator from closing the windows that they belong to.
          ceiling = markAt('after')
          if (pass.isEnding) {
            const watermark = markAt(emptyingShuffle ? 'before' : 'after')
            own.report({ watermark, quietSince: 0, idleAt: Number.POSITIVE_INFINITY })
          }
          own.advance(pass.isEnding ? LAST_TICK : FIRST_TICK)
          await step.flush?.()
        },
      }
    },
  }
}
