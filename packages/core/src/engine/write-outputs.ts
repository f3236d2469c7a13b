import { locate, OncewardError } from '../errors.ts'
import type { OffsetRange } from '../offsets.ts'
import type { Commit, StoreTransaction } from '../ports/store.ts'
import type { ProcessedBatch } from '../processing/batch.ts'
import { RecordIndex } from '../processing/record-index.ts'
import type { Verdict } from '../processing/verdicts.ts'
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
export async function writeOutputs(batch: ProcessedBatch, transaction: StoreTransaction): Promise<void> {
  for (const { label, buffer } of filledOutputs(batch)) {
    await naming(label, () => buffer.write?.(transaction, batch.input.info))
  }
}

/**
 * The slow way, which finds out which items are at fault. Source records at fault go into `rejected`, and
 * the transaction is failed, since those records have had other effects. With none, it may commit.
 */
export async function screenOutputs(
  batch: ProcessedBatch,
  transaction: StoreTransaction,
  rejected: Map<number, Verdict>,
): Promise<void> {
  const { info } = batch.input
  let { badResult } = batch.pass
  for (const { label, buffer, origins } of filledOutputs(batch)) {
    if (!buffer.screen) {
      if (!badResult) await naming(label, () => buffer.write?.(transaction, info))
      continue
    }
    for (const { index, error } of (await naming(label, () => buffer.screen?.(transaction, info))) ?? []) {
      const origin = origins[index] as number
      const verdict = { stage: 'output', operator: label, error } as const
      if (origin < 0) badResult ??= batch.pass.resultError(origin, verdict)
      else if (!rejected.has(origin)) rejected.set(origin, verdict)
    }
    if (rejected.size > 0) throw new OncewardError('DATA_REJECTED', `${rejected.size} records were rejected`)
  }
  if (badResult) throw badResult
}

/** The outputs outside the store, in order. */
export async function sendOutputs(batch: ProcessedBatch): Promise<void> {
  const records = new RecordIndex(batch.input.parts)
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
