import { setTimeout as sleep } from 'node:timers/promises'
import { COMMIT_FAULTS } from '../support/proxy.js'

/** A superseded worker should stop by itself. One that has lost its fence is ended here. */
export async function letGo(worker) {
  await Promise.race([worker.exited, sleep(3000, undefined, { ref: false })])
  await worker.kill('SIGKILL')
}

/** The broker comes back in the background, so that other faults hit while it is away. */
const restartBroker = (signal) => async (world) => {
  await world.brokerBack
  const node = world.random.below(3)
  await world.kafka.kill(node, signal)
  // The next broker may go only when this one has caught up, or Kafka itself could lose records.
  world.brokerBack = world.kafka.restart(node).then(world.replicasInSync)
}

/** Each gets the world and the worker that committed last. The weight is its share of a long run. */
export const FAULTS = {
  SIGKILL: { weight: 12, inject: (_world, worker) => worker.kill('SIGKILL') },
  'SIGSTOP and takeover': {
    weight: 6,
    async inject({ fleet }, worker) {
      worker.signal('SIGSTOP')
      await fleet.nextCommit((other) => other !== worker)
      worker.signal('SIGCONT')
      await letGo(worker)
    },
  },
  'SIGSTOP and thaw': {
    weight: 2,
    async inject({ random }, worker) {
      worker.signal('SIGSTOP')
      await sleep(random.pick([100, 300, 600, 3200]))
      worker.signal('SIGCONT')
    },
  },
  'duplicate worker': {
    weight: 6,
    async inject({ fleet }, worker) {
      await fleet.nextCommit((other) => other !== worker)
      await letGo(worker)
    },
  },
  ...Object.fromEntries(
    Object.entries(COMMIT_FAULTS).map(([name, fault]) => [
      `COMMIT: ${name}`,
      {
        weight: name.includes('dropped') ? 1 : 7,
        async inject({ proxy, fleet }) {
          let hit = false
          proxy.atNextCommit((link, commit) => {
            hit = true
            fault(link, commit)
          })
          while (!hit) await fleet.nextCommit()
        },
      },
    ]),
  ),
  'PostgreSQL crash': {
    weight: 3,
    async inject({ postgres }) {
      await postgres.killPrimary()
      await postgres.restartPrimary()
    },
  },
  'broker SIGKILL': { weight: 0.5, inject: restartBroker('SIGKILL') },
  'broker SIGTERM': { weight: 0.5, inject: restartBroker('SIGTERM') },
}

/** Every kind once, so that a short run has them all, and then kinds drawn by weight. */
export function* faultPlan(faults, random) {
  const kinds = Object.keys(faults)
  yield* kinds
  const total = kinds.reduce((sum, kind) => sum + faults[kind].weight, 0)
  for (;;) {
    let point = random.next() * total
    for (const kind of kinds) {
      point -= faults[kind].weight
      if (point >= 0) continue
      yield kind
      break
    }
  }
}
