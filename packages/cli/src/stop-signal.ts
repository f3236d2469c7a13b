import { constants } from 'node:os'

/** Returns a signal that aborts on the first SIGTERM or SIGINT. A second one ends the process at once. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController()
  let firstAt = 0
  for (const name of ['SIGTERM', 'SIGINT'] as const) {
    process.on(name, () => {
      // One Ctrl-C can arrive twice: from the terminal, and again from a launcher such as npm. It must count only
      // once.
      if (!controller.signal.aborted) firstAt = performance.now()
      else if (performance.now() - firstAt > 500) process.exit(128 + constants.signals[name])
      controller.abort()
    })
  }
  return controller.signal
}
