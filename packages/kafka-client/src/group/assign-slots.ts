import type { MemberMetadata } from '../protocol/group-membership.ts'

/** Shares out the slots evenly, and moves as few as that allows. */
export function assignSlots(members: ReadonlyMap<string, MemberMetadata>): Map<string, number[]> {
  const total = Math.max(0, ...[...members.values()].map(({ slots }) => slots))
  const unassigned = new Set(Array(total).keys())
  // If the slots do not divide evenly, the members that own the most now each get one extra.
  const shares = [...members]
    .sort(([, a], [, b]) => b.owned.length - a.owned.length)
    .map(([member, { owned }], rank) => {
      const quota = Math.floor(total / members.size) + Number(rank < total % members.size)
      const slots = spacedOut(
        owned.filter((slot) => unassigned.has(slot)),
        quota,
      )
      for (const slot of slots) unassigned.delete(slot)
      return { member, quota, slots }
    })

  let turn = 0
  for (const slot of unassigned) {
    const open = shares.filter(({ slots, quota }) => slots.length < quota)
    open[turn++ % open.length]?.slots.push(slot)
  }
  return new Map(shares.map(({ member, slots }) => [member, slots.sort((a, b) => a - b)]))
}

/**
 * Picks `count` of the slots, evenly spaced. A low slot has a partition of every topic, and a high slot only of
 * the topics with the most partitions, so a fair share needs some of both.
 */
function spacedOut(slots: number[], count: number): number[] {
  if (slots.length <= count) return slots
  return Array.from(
    { length: count },
    (_, index) => slots[Math.floor((index * slots.length) / count)] as number,
  )
}
