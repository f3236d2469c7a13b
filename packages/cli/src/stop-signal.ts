import { constants } from 'node:os'

/** Aborts on the first SIGTERM or SIGINT. A second, from someone who will not wait, ends the process. */
export function stopSignal(): AbortSignal {
  const controller = new AbortController()
  let firstAt = 0
  for (const name of ['SIGTERM', 'SIGINT'] as const) {
    process.on(name, () => {
      // A launcher such as npm passes on the Ctrl-C that the terminal has already delivered.
      if (!controller.signal.aborted) firstAt = performance.now()
      else if (performance.now() - firstAt > 500) process.exit(128 + constants.signals[name])
      controller.abort()
    })
  }
  return controller.signal
}
