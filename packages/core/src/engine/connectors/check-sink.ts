// The engine calls whichever methods a buffer has. So a sink whose methods do not fit its delivery would write
// nothing, or break its promise, while the offsets commit.
import type { Logger } from '../../ports/logger.ts'
import type { Delivery, Sink, SinkBuffer, SinkWriter } from '../../ports/sink.ts'
import { brokenContract, hasMethod } from './broken-contract.ts'

type Method = 'write' | 'stage' | 'send' | 'committed'

const METHOD_OF: Readonly<Record<Delivery, Method>> = {
  transactional: 'write',
  staged: 'stage',
  relayed: 'stage',
  idempotent: 'send',
  'at-least-once': 'send',
  'at-most-once': 'committed',
}

/** A sink is opened again after every failure, and is warned of only once. */
const warnedOf = new WeakSet<Sink<unknown>>()

/** Refuses an opened sink that cannot keep its promise, and warns of one that may not. */
export function checkWriter(sink: Sink<unknown>, writer: SinkWriter<unknown>, logger: Logger): void {
  const { name, delivery } = sink
  if (!hasMethod(writer, 'buffer')) {
    throw brokenContract(name, "The output's open() gave no writer", 'Resolve with { buffer }.')
  }
  const buffer = writer.buffer()
  if (!hasMethod(buffer, 'add')) {
    throw brokenContract(name, "The output's buffer has no add()", 'Return it from buffer(), not a promise.')
  }
  const needed = METHOD_OF[delivery]
  // Whatever `write` does is done before the commit, which is all that at-least-once promises.
  const writesInstead = delivery === 'at-least-once' && hasMethod(buffer, 'write')
  if (!hasMethod(buffer, needed) && !writesInstead) {
    throw brokenContract(
      name,
      `The output's delivery is '${delivery}', but its buffer has no ${needed}()`,
      `Add ${needed}(), or declare the delivery that fits its methods.`,
    )
  }
  if (needed === 'stage') checkRelay(sink, writer)
  if (warnedOf.has(sink)) return
  warnedOf.add(sink)
  for (const doubt of doubtsAbout(buffer, delivery))
    logger.warn({ operator: name }, `The output '${name}' ${doubt}`)
}

function checkRelay({ name, delivery }: Sink<unknown>, { relay }: SinkWriter<unknown>): void {
  if (!hasMethod(relay, 'deliver')) {
    throw brokenContract(
      name,
      `The output's delivery is '${delivery}', but it has no relay with a deliver()`,
      'Have open() resolve with { buffer, relay: { deliver } }, or nothing would leave the outbox.',
    )
  }
  if (!((relay?.entriesAtOnce ?? 1) >= 1)) {
    throw brokenContract(name, "The entriesAtOnce of the output's relay is not 1 or more", 'Raise it.')
  }
}

/** These work for some sinks, such as one whose `send` only pings a monitor, so they are not refused. */
function doubtsAbout(buffer: SinkBuffer<unknown>, delivery: Delivery): string[] {
  const doubts = (['write', 'stage', 'send'] as const)
    .filter((method) => method !== METHOD_OF[delivery] && hasMethod(buffer, method))
    .map(
      (method) =>
        `has a ${method}(), which its delivery '${delivery}' does not cover: it runs before the commit, and again if the batch is repeated. Remove it, or declare the delivery that fits.`,
    )
  if (!hasMethod(buffer, 'truncate'))
    doubts.push('has no truncate(), so a record that fails after adding an item stops the pipeline. Add it.')
  return doubts
}

/** What `stage` returned, if it is a list of entries that will be delivered. */
export function checkStaged(name: string, delivery: Delivery, staged: unknown): readonly Uint8Array[] {
  if (METHOD_OF[delivery] !== 'stage') {
    if (!Array.isArray(staged) || staged.length === 0) return []
    throw brokenContract(
      name,
      `The output's stage() returned entries, but its delivery is '${delivery}'`,
      "Nothing was committed. Declare 'staged' or 'relayed', and give it a relay.",
    )
  }
  // The store takes text too, as UTF-8.
  const isEntry = (entry: unknown): boolean => entry instanceof Uint8Array || typeof entry === 'string'
  if (Array.isArray(staged) && staged.every(isEntry)) return staged
  throw brokenContract(
    name,
    "The output's stage() did not return a list of byte arrays",
    'Nothing was committed. Return the entries for the relay, or [] if there is nothing to deliver.',
  )
}
