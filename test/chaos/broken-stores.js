// Stores with one safeguard taken out, to show that the checker can fail.

import { within } from './within.js'

const READS = ['loadKeys', 'loadPage', 'loadDue']

/** `target` with some members replaced. Its other methods stay bound to it. */
const overriding = (target, members) =>
  new Proxy(members, { get: (own, name) => own[name] ?? target[name]?.bind?.(target) ?? target[name] })

/** A store whose leases have the members that `changesOf` gives. */
const changingLeases =
  (changesOf, changeRequest = (request) => request) =>
  (store) =>
    overriding(store, {
      open(context) {
        const session = store.open(context)
        const claim = async (request) => {
          const claimAgain = () => session.claim(changeRequest(request))
          const lease = await claimAgain()
          return overriding(lease, changesOf({ session, lease, claimAgain }))
        }
        return overriding(session, { claim })
      },
    })

/** Members that pass each read and commit through `around`, which calls it on a lease of its choice. */
const aroundEachUse = ({ state }, around) => ({
  state: overriding(state, {
    rows: Object.fromEntries(
      READS.map((name) => [name, (...args) => around((lease) => lease.state.rows[name](...args))]),
    ),
  }),
  verify: () => around((lease) => lease.verify()),
  commit: (commit) => around((lease) => lease.commit(commit)),
})

export const BROKEN_STORES = {
  /** Commits the output, and then the offsets in a transaction of their own. */
  'offsets-apart': changingLeases(({ session, lease }) => ({
    commit: async (commit) => {
      await session.transaction(commit.writeOutputs)
      return lease.commit({ ...commit, writeOutputs: async () => {} })
    },
  })),

  /** A superseded worker takes the partitions back, and goes on with what it has in memory. */
  'no-fence': changingLeases(
    ({ session, lease, claimAgain }) => {
      let latest = lease
      const statement = 'SELECT FROM onceward.leases WHERE ended_at IS NULL AND commits > 0'
      const otherHasCommitted = async () =>
        (await session.transaction((transaction) => transaction.query(statement))).length > 0
      return aroundEachUse(lease, async (use) => {
        const attempt = use(latest)
        const error = await attempt.then(
          () => undefined,
          (thrown) => thrown,
        )
        if (error?.code !== 'FENCED') return attempt
        // Taken back any sooner, the other worker would never get to commit.
        await within(60_000, otherHasCommitted, 20)
        latest = await claimAgain().catch(() => latest)
        return use(latest)
      })
    },
    (request) => ({ ...request, lastEpoch: undefined }),
  ),

  /** Sets the stored counter to what the worker expects, so only epoch and offsets can show that a commit was lost. */
  'no-counter': changingLeases(({ session, lease }) =>
    aroundEachUse(lease, async (use) => {
      const { lease: id, number } = lease.capabilities.lastCommit()
      const statement = 'UPDATE onceward.leases SET commits = $2 WHERE id = $1 AND commits < $2'
      await session.transaction((transaction) => transaction.query(statement, [id, number]))
      return use(lease)
    }),
  ),
}
