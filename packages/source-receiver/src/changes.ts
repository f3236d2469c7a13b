/** Lets code wait for a condition. Whoever changes what a condition may depend on calls `notify`. */
export class Changes {
  readonly #checks = new Set<() => void>()

  notify(): void {
    for (const check of this.#checks) check()
  }

  /** Resolves once `condition` has held, or after `patienceMs`. */
  until(condition: () => boolean, patienceMs?: number): Promise<void> {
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
      const timer = patienceMs === undefined ? undefined : setTimeout(end, patienceMs)
      this.#checks.add(check)
    })
  }
}
