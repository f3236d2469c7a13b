import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs'

/** The median and range of each figure of some runs. */
export function summarize(runs) {
  const figures = Object.keys(runs[0]).map((field) => {
    const values = runs.map((run) => run[field]).sort((a, b) => a - b)
    const median = (values[(values.length - 1) >> 1] + values[values.length >> 1]) / 2
    return [field, { median, min: values[0], max: values.at(-1) }]
  })
  return { runs: runs.length, figures: Object.fromEntries(figures) }
}

const mapValues = (object, change) =>
  Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(value)]))

/** By label, or by entry and then label. An entry that failed is left out. */
export function mediansOf({ figures, entries = {} }) {
  if (figures) return mapValues(figures, ({ median }) => median)
  return mapValues(
    Object.fromEntries(Object.entries(entries).filter(([, entry]) => entry.figures)),
    mediansOf,
  )
}

export const readResults = (file) => (file && existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {})

export function saveResult(file, name, result) {
  writeFileSync(`${file}.partial`, `${JSON.stringify({ ...readResults(file), [name]: result }, null, 2)}\n`)
  renameSync(`${file}.partial`, file)
}
