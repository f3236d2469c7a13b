// Faults that need what pipeline.js has and the other apps lack: a clock that can be set, and dead letters.
import { setTimeout as sleep } from 'node:timers/promises'
import { within } from './within.js'

const DAY = 86_400_000

/** A second is too little to refuse, and must do no harm either. */
const clockJump = (sign) => ({
  weight: 3,
  async inject({ switches, fleet, random }, worker) {
    switches.shiftClock(worker, sign * random.pick([DAY, DAY, 1000]))
    await fleet.letCommit(4)
    switches.shiftClock(worker, 0)
  },
})

export const CLOCK_FAULTS = { 'clock jumps ahead': clockJump(1), 'clock jumps back': clockJump(-1) }

export const REPLAY_FAULTS = {
  replay: { weight: 2, inject: ({ replays }) => replays.complete() },
  'SIGKILL in a replay': {
    weight: 1,
    async inject({ replays, random }, worker) {
      const claims = () => worker.logs.filter(({ msg }) => msg.startsWith('Claimed')).length
      const before = claims()
      const command = replays.start()
      // A worker takes the letters first thing after the claim that the command causes.
      await within(10_000, () => claims() > before || !command.running)
      await sleep(random.below(30))
      await Promise.all([worker.kill('SIGKILL'), command.kill('SIGKILL')])
    },
  },
}
