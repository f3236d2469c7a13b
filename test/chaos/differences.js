/** How many rows one list has and the other lacks, counting repeats. */
export function differences(these, those) {
  const balance = new Map()
  for (const row of these) balance.set(row, (balance.get(row) ?? 0) + 1)
  for (const row of those) balance.set(row, (balance.get(row) ?? 0) - 1)
  return [...balance.values()].reduce((sum, count) => sum + Math.abs(count), 0)
}
