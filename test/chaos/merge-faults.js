// Faults that strike inside the transaction of a merge. The trap cannot tell whose merge it is, so they hit every worker.
import { letGo } from './faults.js'

async function inMerge({ trap }, strike) {
  if (!(await trap.atNextMerge(strike))) throw new Error('No merge came for the fault to strike')
}

const signalAll = (workers, signal) => () => {
  for (const worker of workers) worker.signal(signal)
}

export const MERGE_FAULTS = {
  'SIGKILL in a merge': {
    weight: 4,
    async inject(world) {
      const workers = [...world.fleet.running]
      await inMerge(world, signalAll(workers, 'SIGSTOP'))
      await Promise.all(workers.map((worker) => worker.kill('SIGKILL')))
    },
  },
  // The new worker's claim has to end the backend of the frozen merge. The old workers then wake up in the middle of it.
  'takeover in a merge': {
    weight: 3,
    async inject(world) {
      const { fleet, startWorker, progress } = world
      const frozen = [...fleet.running]
      await inMerge(world, signalAll(frozen, 'SIGSTOP'))
      if (progress) await startWorker().then(progress)
      else await fleet.nextCommit((other) => !frozen.includes(other))
      signalAll(frozen, 'SIGCONT')()
      if (!progress) await Promise.all(frozen.map(letGo))
    },
  },
  // With an asynchronous replica the merge is lost, while the worker still has its result in its trees.
  'failover in a merge': {
    weight: 2,
    async inject(world) {
      const { postgres, failovers, fleet, isSynchronous } = world
      await inMerge(world, postgres.stallReplication)
      await fleet.letCommit(1, isSynchronous ? 250 : undefined)
      await failovers.run({ hold: world.random.below(2) === 0 })
    },
  },
}
