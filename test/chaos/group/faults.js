import { FAULTS } from '../faults.js'

const shared = (kinds, weight) => Object.fromEntries(kinds.map((kind) => [kind, { ...FAULTS[kind], weight }]))

/** Each gets the world and a worker that has just committed. The run tops the group up to three afterwards. */
export const GROUP_FAULTS = {
  join: {
    weight: 4,
    async inject({ fleet, startWorker }, worker) {
      const joiner = await startWorker()
      await fleet.nextCommit((each) => each === joiner)
      if (fleet.running.length > 4) await worker.kill('SIGTERM')
    },
  },
  leave: { weight: 6, inject: (_world, worker) => worker.kill('SIGTERM') },
  'freeze until evicted': {
    weight: 4,
    async inject({ progress }, worker) {
      worker.signal('SIGSTOP')
      await progress()
      worker.signal('SIGCONT')
    },
  },
  ...shared(['SIGKILL'], 6),
  ...shared(['SIGSTOP and thaw', 'COMMIT: cut before', 'COMMIT: cut during', 'COMMIT: cut after'], 2),
  ...shared(['COMMIT: reply dropped', 'PostgreSQL crash', 'broker SIGKILL'], 0.5),
}

/** The others must take over all its partitions while it is cut off, and it must come back by itself. */
const lose = (service) => ({
  weight: 8,
  async inject({ fleet, ports, progress }, worker) {
    worker.host.cutOff(ports[service])
    await progress()
    worker.host.reconnect()
    await fleet.nextCommit((each) => each === worker)
  },
})

export const NETWORK_FAULTS = { 'lose only Kafka': lose('kafka'), 'lose only PostgreSQL': lose('postgres') }
