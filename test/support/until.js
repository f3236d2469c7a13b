import { setTimeout as sleep } from 'node:timers/promises'

/** Polls until `probe` gives something truthy, and returns that. The limit only ends a test that hangs. */
export async function until(probe, { everyMs = 20, limitMs = 90_000 } = {}) {
  const deadline = Date.now() + limitMs
  for (;;) {
    const result = await probe()
    if (result) return result
    if (Date.now() > deadline) throw new Error(`Still not true after ${limitMs} ms: ${probe}`)
    await sleep(everyMs)
  }
}
