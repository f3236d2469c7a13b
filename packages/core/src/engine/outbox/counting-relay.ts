// The shuffle lives in Kafka, so it does not go back with a store that loses commits, and their input would be sent
// twice. So the store counts the entries that leave the outbox, and the receipt in Kafka counts those delivered.

import { SHUFFLE } from '../../graph/share.ts'
import type { Outbox, Relay, ShuffleCount } from '../../ports/outbox.ts'
import { OncewardError } from '../../shared/errors.ts'

/** How the first token of a delivery ends. It is a stored format. */
const COUNT = /@(\d+)\.(\d+)$/

/** A reset empties the shuffle, so nothing is owed to an earlier generation. */
const isAhead = (sent: ShuffleCount, stored: ShuffleCount): boolean =>
  sent.generation === stored.generation ? sent.entries > stored.entries : sent.generation > stored.generation

/** The shuffle's relay, which sends nothing once the store has forgotten a delivered entry. */
export function countingRelay(relay: Relay, outbox: Outbox, generation: number): Relay {
  let sent: ShuffleCount
  return {
    async recover() {
      const tokens = (await relay.recover?.()) ?? []
      await outbox.remove(
        SHUFFLE,
        tokens.map((token) => token.replace(COUNT, '')),
      )
      const stored = await outbox.shuffleCount()
      const [, ofGeneration = 0, entries = 0] = COUNT.exec(tokens[0] ?? '') ?? []
      if (isAhead({ generation: Number(ofGeneration), entries: Number(entries) }, stored)) throw commitsLost()
      sent = { generation, entries: stored.entries }
      return []
    },
    async deliver(entries) {
      // A pooler can hide a failover. If only a removal was lost, a new attempt makes up for it.
      if (isAhead(sent, await outbox.shuffleCount()))
        throw new OncewardError('STORE_CHANGED', 'The store has forgotten a delivery to the shuffle')
      sent = { generation, entries: sent.entries + entries.length }
      const count = `@${generation}.${sent.entries}`
      await relay.deliver(
        entries.map((entry, index) => (index === 0 ? { ...entry, token: entry.token + count } : entry)),
      )
    },
  }
}

const commitsLost = (): OncewardError =>
  new OncewardError('COMMITS_LOST', 'The store has lost commits whose items have gone through the shuffle', {
    remedy:
      'Going on would count them twice. Run `onceward reset`, or see "A restore or a failover" in docs/scaling.md.',
  })
