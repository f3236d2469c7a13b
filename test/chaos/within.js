import { setTimeout as sleep } from 'node:timers/promises'

/** Polls `probe` for at most `ms`, and says whether it came true. For moments that a fault may or may not bring. */
export async function within(ms, probe, everyMs = 5) {
  for (const deadline = Date.now() + ms; Date.now() < deadline; await sleep(everyMs))
    if (await probe()) return true
  return false
}
