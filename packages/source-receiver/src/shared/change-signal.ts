/** Lets code wait for a condition. Whoever changes what a condition may depend on calls `notify`. */
export class ChangeSignal {
  readonly #checks = new Set<() => void>()

  notify(): void {
    for (const check of this.#checks) check()
  }

  /** Resolves once `condition` has held, or after `timeoutMs`. It does not reject on a timeout. */
  until(condition: () => boolean, timeoutMs?: number): Promise<void> {
    if (condition()) return Promise.resolve()
    return new Promise((resolve) => {
      const end = (): void => {
        clearTimeout(timer)
        this.#checks.delete(check)
        resolve()
      }
      const check = (): void => {
        if (condition()) end()
      }
      const timer = timeoutMs === undefined ? undefined : setTimeout(end, timeoutMs)
      this.#checks.add(check)
    })
  }
}
