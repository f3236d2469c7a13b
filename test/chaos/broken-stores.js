// Stores with one safeguard taken out, to show that the checker can fail.

function withCommit(store, commitOf, changeRequest = (request) => request) {
  return {
    open(context) {
      const session = store.open(context)
      const claim = (request) => async () => {
        const claimed = await session.claim(changeRequest(request))()
        const lease = claimed.right
        if (!lease) return claimed
        const { epoch, generation, positions, recentBatches, outbox, emptyTables } = lease
        const broken = {
          epoch,
          generation,
          positions,
          recentBatches,
          outbox,
          emptyTables,
          verify: async () => {},
        }
        const right = new Proxy(
          { ...broken, commit: commitOf({ session, lease, request }) },
          {
            get: (own, name) => own[name] ?? lease[name]?.bind?.(lease),
          },
        )
        return { ...claimed, right }
      }
      return {
        claim,
        inspect: () => session.inspect(),
        transaction: (work) => session.transaction(work),
        close: () => session.close(),
      }
    },
  }
}

const forgetEpoch = (request) => ({ ...request, lastEpoch: undefined })

export const BROKEN_STORES = {
  /** Commits the output, and then the offsets in a transaction of their own. */
  'offsets-apart': (store) =>
    withCommit(store, ({ session, lease }) => (commit) => async () => {
      await session.transaction(commit.writeOutputs)
      return lease.commit({ ...commit, writeOutputs: async () => {} })()
    }),

  /** Takes the partitions back before each commit, so a superseded worker is never refused. */
  'no-fence': (store) =>
    withCommit(
      store,
      ({ session, request }) =>
        (commit) =>
        async () => {
          const claimed = await session.claim(forgetEpoch(request))()
          return claimed.right ? claimed.right.commit(commit)() : claimed
        },
      forgetEpoch,
    ),
}
