import { CONTENDERS } from './contenders.js'

const target = (relation, holds) => (label, value, limit) => ({
  label: `${label}, ${relation} ${limit}`,
  value,
  met: holds(value, limit),
})
export const atLeast = target('at least', (value, limit) => value >= limit)
export const atMost = target('at most', (value, limit) => value <= limit)

/** Not a number if either has no result. */
export const ratio = (medians, field, other, own = 'onceward') =>
  medians[own]?.[field] / medians[other]?.[field]

export const overPeer = (medians, name, limit) =>
  atLeast(`Throughput over ${CONTENDERS[name].title}`, ratio(medians, 'perSecond', name), limit)
