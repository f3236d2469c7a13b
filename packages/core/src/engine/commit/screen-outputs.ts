import type { RejectedItem } from '../../ports/sink.ts'
import type { StoreTransaction } from '../../ports/transaction.ts'
import type { ProcessedBatch } from '../../processing/batch.ts'
import type { ScreenResult } from '../../processing/processor.ts'
import type { FilledOutput } from '../../processing/wiring.ts'
import type { OncewardError } from '../../shared/errors.ts'
import { naming } from './write-outputs.ts'

/**
 * The slow way to write, which finds out which items are at fault. It stops at the first output that refuses a
 * record's item.
 */
export async function screenOutputs(
  batch: ProcessedBatch,
  transaction: StoreTransaction,
): Promise<ScreenResult> {
  const { search } = batch.input.badRecords
  // A step that takes the batch as a whole may fail on a stepwise pass's extra results, which proves nothing.
  let badResult = search.isOn ? undefined : batch.pass.badResult
  const lastJudged = batch.outputs.findLastIndex(
    (output, index) => output.isFolded && search.judges(output, index),
  )

  for (const [index, output] of batch.outputs.entries()) {
    const isStepwise = search.isOn && output.isFolded
    if (isStepwise && !search.judges(output, index)) {
      const { usual } = search
      if (!usual || index > lastJudged || badResult) continue
      const standIn = usual.outputs[index] as FilledOutput
      const [refused] = await refusalsOf(usual, standIn, transaction, 1)
      if (refused) return { badResult: resultErrorOf(usual, standIn, refused) }
      continue
    }
    if (badResult && !output.buffer.screen) continue

    const mayCollide = isStepwise && search.colliding.has(index)
    // Without the items, only the first refusal can be put to use.
    const limit = mayCollide ? output.origins.length : output.items ? batch.screenLimit : 1
    const all = await refusalsOf(batch, output, transaction, limit)
    const found = isStepwise ? all.filter(({ collides }) => !collides) : all
    if (found.length < all.length && !mayCollide) return { colliding: index }

    const rejected = found.filter((item) => (output.origins[item.index] as number) >= 0)
    if (rejected.length > 0) return { screening: { output: index, rejected } }
    if (found[0] && (!isStepwise || output.isRunning)) badResult ??= resultErrorOf(batch, output, found[0])
  }
  return { badResult }
}

/** In the order of the items. An output that cannot screen is just written. */
async function refusalsOf(
  { input: { info } }: ProcessedBatch,
  { label, buffer, origins, dependsOnOthers }: FilledOutput,
  transaction: StoreTransaction,
  limit: number,
): Promise<RejectedItem[]> {
  if (origins.length === 0) return []
  const found = await naming(label, async () => {
    if (!buffer.screen) return void (await buffer.write?.(transaction, info))
    return dependsOnOthers && buffer.screenFirst
      ? buffer.screenFirst(transaction, info, limit)
      : buffer.screen(transaction, info)
  })
  return found?.toSorted((a, b) => a.index - b.index) ?? []
}

function resultErrorOf(
  { pass }: ProcessedBatch,
  { label, origins }: FilledOutput,
  { index, error }: RejectedItem,
): OncewardError {
  return pass.resultError(origins[index] as number, { stage: 'output', operator: label, error })
}
