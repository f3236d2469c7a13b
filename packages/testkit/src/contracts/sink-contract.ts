import type { Delivery } from '@onceward/core'
import { checkChoice, checkFunction, checkOptions } from '@onceward/core/internal'
import { ensure, type Rule, rulesOf } from './rules.ts'
import type { Action } from './script.ts'
import { survivesCrashes, survivesRetries, survivesTakeovers } from './sink-faults.ts'
import { type SinkContractOptions, SinkTrial } from './sink-trial.ts'

type Trial = SinkTrial<unknown>

/** What each delivery promises, and the steps of it that the store's epochs cannot keep a former worker from. */
const PROMISES: Readonly<Record<Delivery, { readonly times: string; readonly unfenced: readonly string[] }>> =
  {
    transactional: { times: 'exactly once', unfenced: [] },
    staged: { times: 'exactly once', unfenced: ['before stage', 'before deliver'] },
    relayed: { times: 'exactly once', unfenced: ['before stage', 'before deliver'] },
    idempotent: { times: 'exactly once', unfenced: ['before send'] },
    'at-least-once': { times: 'at least once', unfenced: [] },
    'at-most-once': { times: 'at most once', unfenced: [] },
  }

/** A record that fails after it has added items: first, midway and last in a batch, and then as a whole batch. */
async function undoes(trial: Trial, failures: readonly Action[]): Promise<void> {
  const { script } = trial
  const drain = () => trial.drain({ maxRecords: 100, rejecting: failures.includes('reject') })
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
  await trial.checkDrained()
  ensure(
    trial.deadLetters === script.badRecords,
    `${script.badRecords} bad records made ${trial.deadLetters} dead letters`,
  )
}

function checksOf({ delivery, badItems = [] }: SinkContractOptions<unknown>) {
  const { times, unfenced } = PROMISES[delivery]
  const checks: Record<string, (trial: Trial) => Promise<void>> = {
    async 'every item arrives'(trial) {
      trial.script.addGood(10)
      await trial.drain()
      await trial.checkDrained()
    },
    async 'a buffer that is dropped leaves no trace'(trial) {
      trial.script.addGood(6)
      await trial.drain({
        onBuffer: (writer) => writer.buffer().add(trial.options.item(trial.script.newId())),
      })
      await trial.checkDrained()
    },
    'truncate takes back the items of a record that fails': (trial) => undoes(trial, ['throw']),
    'a record that another output rejects leaves no trace': (trial) => undoes(trial, ['reject']),
    [`items arrive ${times}, with a retry at any step`]: survivesRetries,
    [`items arrive ${times}, with a crash at any step`]: survivesCrashes,
  }
  if (badItems.length > 0) {
    checks['a bad item is a dead letter, and leaves no trace'] = (trial) =>
      undoes(
        trial,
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
  return rulesOf(checksOf(untyped), async () => new SinkTrial(await untyped.create(), untyped))
}
