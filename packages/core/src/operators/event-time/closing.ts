import type { StepContext } from '../../graph/operator.ts'
import type { DueCells, StateTable } from '../../state/state-table.ts'

type Context = Pick<StepContext<never>, 'pass' | 'timeline'>

/** The cells that the watermark has reached, and the event time up to which they may be acted on. */
export async function reachedCells<Value>(
  { timeline }: Context,
  table: StateTable<Value>,
): Promise<DueCells<Value>> {
  const reached = await table.due(timeline.firingLimit)
  if (reached.partial) timeline.holdBefore(reached.horizon)
  return reached
}

/** Gives the next result an event time. It is late downstream only if it repeats an earlier result. */
export function stampResult({ pass, timeline }: Context, eventTime: number, isFirst = true): void {
  pass.eventTime = eventTime
  pass.watermark = isFirst ? Math.min(timeline.previous, eventTime - 1) : timeline.previous
}

/** Sends an item to the operator's stream of late items, and counts it. */
export function setAside<T>(
  { countLate, emitSide, label }: Pick<StepContext<never, T>, 'countLate' | 'emitSide' | 'label'>,
  item: T,
): void {
  countLate(emitSide ? undefined : label)
  emitSide?.(item)
}
