import { randomUUID } from 'node:crypto'
import { below, pick } from '../harness/random.ts'

const ACCOUNTS = ['alice', 'bob', 'carol', 'dave', 'erin', 'frank', 'grace', 'heidi']

/** A payment into or out of one of eight accounts. One in 500 has half a cent, which makes it a dead letter. */
export function randomPayment(): string {
  const cents = below(15_000) - 5000 + (below(500) === 0 ? 0.5 : 0)
  return JSON.stringify({ id: randomUUID(), account: pick(ACCOUNTS), cents })
}
