import { randomBytes } from 'node:crypto'
import { inspect, isDeepStrictEqual } from 'node:util'
import type { Duration, Store } from '@onceward/core'
import { checkDuration, messageOf, systemClock } from '@onceward/core/internal'

/** One case of a contract suite, for any test runner. */
export interface Rule {
  /** A title for the test. */
  readonly name: string
  /** Rejects with the name of the rule and what broke it. */
  check(): Promise<void>
}

/** What both suites take. */
export interface ContractOptions {
  /** Ends a step that hangs. Default `'1m'`. */
  readonly timeout?: Duration
}

/** What both kinds of fixture may have. */
export interface Fixture {
  /** By default, one in memory. Each rule uses a pipeline name of its own in it. */
  readonly store?: Store
  /** Runs when the rule has been checked, whatever the result. */
  close?(): unknown
}

/** Drives one fixture for one rule. */
interface Harness {
  close(): Promise<void>
}

export function rulesOf<T extends Harness>(
  checks: Readonly<Record<string, (harness: T) => Promise<void>>>,
  begin: () => Promise<T>,
): Rule[] {
  return Object.entries(checks).map(([name, check]) => ({
    name,
    async check() {
      const harness = await begin()
      const failures: unknown[] = []
      await check(harness).catch((error: unknown) => failures.push(error))
      await harness.close().catch((error: unknown) => failures.push(error))
      const [cause] = failures
      if (failures.length > 0) throw new Error(`The rule '${name}' is broken: ${messageOf(cause)}`, { cause })
    },
  }))
}

export const newPipelineName = (): string => `contract-${randomBytes(5).toString('hex')}`

export const timeoutOf = ({ timeout = '1m' }: ContractOptions): number => checkDuration('timeout', timeout)

export function within<T>(timeoutMs: number, what: string, work: T | Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const cancel = systemClock.after(timeoutMs, () =>
      reject(new Error(`${what} did not end within ${timeoutMs} ms`)),
    )
    Promise.resolve(work).then(resolve, reject).finally(cancel)
  })
}

export function ensure(holds: unknown, fault: string): asserts holds {
  if (!holds) throw new Error(fault)
}

export const show = (value: unknown): string =>
  inspect(value, { depth: 4, breakLength: Number.POSITIVE_INFINITY, compact: true, maxArrayLength: 20 })

/** Throws unless the lists are equal, and names the first difference. */
export function ensureSame(found: readonly unknown[], wanted: readonly unknown[], what: string): void {
  for (let at = 0; at < Math.max(found.length, wanted.length); at++) {
    if (isDeepStrictEqual(found[at], wanted[at])) continue
    const [got, due] = [found, wanted].map((list) => (at < list.length ? show(list[at]) : 'nothing'))
    throw new Error(`${what} gave ${got} where ${due} was due`)
  }
}

/** The timeout of the store sessions that a harness opens by itself. It equals a pipeline's default. */
export const STORE_TIMEOUT_MS = 60_000
