import type { Delivery } from '@onceward/core'
import { checkChoice, checkFunction, checkOptions } from '@onceward/core/internal'
import { ensure, type Rule, rulesOf } from './rules.ts'
import type { Action } from './script.ts'
import { survivesCrashes, survivesRetries, survivesTakeovers } from './sink-faults.ts'
import { type SinkContractOptions, SinkHarness } from './sink-harness.ts'

type Harness = SinkHarness<unknown>

/** What each delivery promises. `unfenced` lists the steps that a replaced worker can still take, despite the fence. */
const PROMISES: Readonly<Record<Delivery, { readonly times: string; readonly unfenced: readonly string[] }>> =
  {
    transactional: { times: 'exactly once', unfenced: [] },
    staged: { times: 'exactly once', unfenced: ['before stage', 'before deliver'] },
    relayed: { times: 'exactly once', unfenced: ['before stage', 'before deliver'] },
    idempotent: { times: 'exactly once', unfenced: ['before send'] },
    'at-least-once': { times: 'at least once', unfenced: [] },
    'at-most-once': { times: 'at most once', unfenced: [] },
  }

/** Checks records that fail after adding items: first, midway and last in a batch, and then alone in a batch. */
async function undoes(harness: Harness, failures: readonly Action[]): Promise<void> {
  const { script } = harness
  const drain = () => harness.drain({ maxRecords: 100, rejecting: failures.includes('reject') })
  for (const failure of failures) {
    const addFailing = (items: number) =>
      script.add([...Array.from({ length: items }, () => script.newId()), failure])
    for (const items of [2, 1, 0]) {
      addFailing(items)
      script.add([script.newId(), script.newId()])
    }
    addFailing(1)
    await drain()
    addFailing(1)
    await drain()
  }
  await harness.checkDrained()
  ensure(
    harness.deadLetters === script.badRecords,
    `${script.badRecords} bad records made ${harness.deadLetters} dead letters`,
  )
}

function checksOf({ delivery, badItems = [] }: SinkContractOptions<unknown>) {
  const { times, unfenced } = PROMISES[delivery]
  const checks: Record<string, (harness: Harness) => Promise<void>> = {
    async 'every item arrives'(harness) {
      harness.script.addGood(10)
      await harness.drain()
      await harness.checkDrained()
    },
    async 'a buffer that is dropped leaves no trace'(harness) {
      harness.script.addGood(6)
      await harness.drain({
        onBuffer: (writer) => writer.buffer().add(harness.options.item(harness.script.newId())),
      })
      await harness.checkDrained()
    },
    'truncate takes back the items of a record that fails': (harness) => undoes(harness, ['throw']),
    'a record that another output rejects leaves no trace': (harness) => undoes(harness, ['reject']),
    [`items arrive ${times}, with a retry at any step`]: survivesRetries,
    [`items arrive ${times}, with a crash at any step`]: survivesCrashes,
  }
  if (badItems.length > 0) {
    checks['a bad item is a dead letter, and leaves no trace'] = (harness) =>
      undoes(
        harness,
        badItems.map((_, bad) => ({ bad })),
      )
  }
  if (unfenced.length > 0)
    checks['a worker that has been replaced does no harm'] = survivesTakeovers(unfenced)
  return checks
}

/** The rules that a sink's `delivery` promises, checked on the real engine. Register each as a test. */
export function sinkContract<T>(options: SinkContractOptions<T>): Rule[] {
  checkOptions('sinkContract()', options, ['delivery', 'create', 'item', 'badItems', 'lag', 'timeout'])
  checkChoice('delivery', options.delivery, Object.keys(PROMISES))
  checkFunction('create', options.create)
  checkFunction('item', options.item)
  const untyped = options as SinkContractOptions<unknown>
  return rulesOf(checksOf(untyped), async () => new SinkHarness(await untyped.create(), untyped))
}
