// The shuffle lives in Kafka, so it does not go back with a store that loses commits, and their input would be sent
// twice. So the store counts the deliveries, and the receipt in Kafka has the number of the last.
import { OncewardError } from '../errors.ts'
import type { Outbox, Relay, ShuffleCount } from '../ports/outbox.ts'

/** How the first token of a delivery ends. It is a stored format. */
const NUMBER = /@(\d+)\.(\d+)$/

/** A reset empties the shuffle, so nothing is owed to an earlier generation. */
const isAhead = (delivery: ShuffleCount, stored: ShuffleCount): boolean =>
  delivery.generation === stored.generation
    ? delivery.deliveries > stored.deliveries
    : delivery.generation > stored.generation

/** The shuffle's relay, which sends nothing once the store has forgotten a delivery. */
export function numberedRelay(relay: Relay, outbox: Outbox, generation: number): Relay {
  let last: ShuffleCount | undefined
  let isFromReceipt = true
  return {
    async recover() {
      const tokens = (await relay.recover?.()) ?? []
      const found = NUMBER.exec(tokens[0] ?? '')
      last = found ? { generation: Number(found[1]), deliveries: Number(found[2]) } : undefined
      return tokens.map((token) => token.replace(NUMBER, ''))
    },
    async deliver(entries) {
      // The last delivery has left the outbox by now, which counted it.
      const stored = await outbox.shuffleCount()
      if (last && isAhead(last, stored)) throw isFromReceipt ? commitsLost() : countChanged()
      last = { generation, deliveries: stored.deliveries + 1 }
      isFromReceipt = false
      const number = `@${last.generation}.${last.deliveries}`
      await relay.deliver(
        entries.map((entry, index) => (index === 0 ? { ...entry, token: entry.token + number } : entry)),
      )
    },
  }
}

/** If only the last removal was lost, a new attempt makes up for it. */
const countChanged = (): OncewardError =>
  new OncewardError('STORE_CHANGED', 'The store has forgotten a delivery to the shuffle')

const commitsLost = (): OncewardError =>
  new OncewardError('COMMITS_LOST', 'The store has lost commits whose items have gone through the shuffle', {
    remedy:
      'Going on would count them twice. Run `onceward reset`, or see "A restore or a failover" in docs/scaling.md.',
  })
