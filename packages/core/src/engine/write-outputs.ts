import { locate } from '../errors.ts'
import type { OffsetRange } from '../offsets.ts'
import type { Commit, StoreTransaction } from '../ports/store.ts'
import type { ProcessedBatch } from '../processing/batch.ts'
import type { Findings } from '../processing/processor.ts'
import { RecordIndex } from '../processing/record-index.ts'
import type { Output } from '../processing/wiring.ts'
import { checkStaged } from './connectors/check-sink.ts'

export const filledOutputs = ({ outputs }: ProcessedBatch): Output[] =>
  outputs.filter(({ origins }) => origins.length > 0)

async function naming<T>(operator: string, work: () => Promise<T> | undefined): Promise<T | undefined> {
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

/** The slow way, which finds out which items are at fault. It ends at the first output that refuses a record's. */
export async function screenOutputs(batch: ProcessedBatch, transaction: StoreTransaction): Promise<Findings> {
  const { info, verdicts } = batch.input
  const isStepwise = verdicts.search.isOn
  // A step that takes the batch as a whole may fail on a stepwise pass's extra results, which proves nothing.
  let badResult = isStepwise ? undefined : batch.pass.badResult
  for (const [
    output,
    { label, buffer, origins, items, dependsOnOthers, isFolded, isRunning },
  ] of batch.outputs.entries()) {
    if (origins.length === 0) continue
    if (!buffer.screen) {
      // Your own SQL may count on one result per key, which a stepwise pass does not give.
      if (!badResult && !(isFolded && isStepwise))
        await naming(label, () => buffer.write?.(transaction, info))
      continue
    }
    // Without the items, only the first refusal can be put to use.
    const limit = items ? batch.screenLimit : 1
    const screen = () =>
      dependsOnOthers && buffer.screenFirst
        ? buffer.screenFirst(transaction, info, limit)
        : buffer.screen?.(transaction, info)
    const found = (await naming(label, screen)) ?? []
    const rejected = found
      .filter(({ index }) => (origins[index] as number) >= 0)
      .sort((a, b) => a.index - b.index)
    if (rejected.length > 0) return { screening: { output, rejected } }
    if (isStepwise && isFolded && !isRunning) continue
    for (const { index, error } of found)
      badResult ??= batch.pass.resultError(origins[index] as number, {
        stage: 'output',
        operator: label,
        error,
      })
  }
  return { badResult }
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
