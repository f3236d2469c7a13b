import { RecordIndex } from '../../pass/record-index.ts'
import type { Commit } from '../../ports/commit.ts'
import type { StoreTransaction } from '../../ports/transaction.ts'
import type { ProcessedBatch } from '../../processing/batch.ts'
import type { FilledOutput } from '../../processing/wiring.ts'
import { locate } from '../../shared/errors.ts'
import type { OffsetRange } from '../../shared/offsets.ts'
import { checkStaged } from '../connectors/check-sink.ts'

export const filledOutputs = ({ outputs }: ProcessedBatch): FilledOutput[] =>
  outputs.filter(({ origins }) => origins.length > 0)

/** Names the output in any error that `work` throws. */
export async function naming<T>(
  operator: string,
  work: () => Promise<T> | undefined,
): Promise<T | undefined> {
  try {
    return await work()
  } catch (error) {
    throw locate(error, { operator })
  }
}

/** The usual way: each output in bulk, all or nothing. */
export async function writeOutputs(batch: ProcessedBatch, transaction: StoreTransaction): Promise<undefined> {
  for (const { label, buffer } of filledOutputs(batch)) {
    await naming(label, () => buffer.write?.(transaction, batch.input.info))
  }
}

/** The outputs outside the store, in order. */
export async function sendOutputs(batch: ProcessedBatch): Promise<void> {
  const records = new RecordIndex(batch.input)
  for (const { label, buffer, origins } of filledOutputs(batch)) {
    const rangeOf = (index: number): OffsetRange | undefined => {
      const origin = origins[index] as number
      return origin < 0 ? undefined : records.partOf(origin).range
    }
    await naming(label, () => buffer.send?.(batch.input.info, rangeOf))
  }
}

export async function stageOutputs(batch: ProcessedBatch): Promise<Commit['outbox']> {
  const staged = filledOutputs(batch).map(async ({ label, delivery, buffer }) => {
    const payloads = await naming(label, () => buffer.stage?.(batch.input.info))
    return buffer.stage
      ? checkStaged(label, delivery, payloads).map((payload) => ({ channel: label, payload }))
      : []
  })
  return (await Promise.all(staged)).flat()
}
