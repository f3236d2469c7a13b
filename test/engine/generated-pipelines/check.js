import assert from 'node:assert/strict'
import { canPlayLive, play, WAYS } from './play.js'

/** What a table keyed by `row` would hold. */
function upserted(rows) {
  const table = new Map()
  for (const row of rows) row.deletes ? table.delete(row.row) : table.set(row.row, row)
  return Object.fromEntries(table)
}

/** Each window's last result, without the sessions that others have replaced. */
const lastResults = (results) =>
  upserted(
    results.flatMap((result) => [
      ...(result.replaces ?? []).map(({ start }) => ({ row: `${result.key} ${+start}`, deletes: true })),
      { row: `${result.key} ${+result.start}`, end: +result.end, ...result.value },
    ]),
  )

/** This needs no other run: a closed window comes once, and every item is in a window or is late. */
function checkWindows({ tables, windows }) {
  for (const { name, shape, lateness, emit } of windows) {
    const [input, results, late] = ['input', 'results', 'late'].map((part) => tables[`${name} ${part}`])
    const last = Object.values(lastResults(results))
    if (lateness === 0 && emit === 'close')
      assert.equal(results.length, last.length, `${name} emits a window twice`)
    const counted = last.reduce((sum, { count }) => sum + count, late.length)
    if (!shape.hopping) assert.equal(counted, input.length, `${name} loses items`)
  }
}

function comparable({ stopped, tables, windows, ...stored }) {
  if (stopped) return { stopped }
  const updates = windows.filter(({ emit }) => emit === 'update').map(({ name }) => `${name} results`)
  const held = ([name, rows]) => [
    name,
    name.endsWith('upserts') ? upserted(rows) : updates.includes(name) ? lastResults(rows) : rows,
  ]
  return { ...stored, tables: Object.fromEntries(Object.entries(tables).map(held)) }
}

/** Throws unless all ways agree. Returns what one record per batch gave. */
export async function check(drawn, alter) {
  let expected
  for (const [name, way] of Object.entries(WAYS)) {
    if (way.isLive && !canPlayLive(drawn)) continue
    const outcome = await play(drawn, way, alter)
    if (!outcome.stopped) checkWindows(outcome)
    expected ??= outcome
    assert.deepEqual({ [name]: comparable(outcome) }, { [name]: comparable(expected) })
  }
  return expected
}
