const BRIEF_SECONDS = 10

const short = (value) =>
  Number.isFinite(value) ? value.toLocaleString('en-US', { maximumSignificantDigits: 3 }) : ''
const range = ({ min, max }) => `${short(min)}–${short(max)}`

const median = (field) => (entry) => short(entry.figures[field]?.median)
const unlessBaseline = (cell) => (entry) => (entry.baseline ? '' : cell(entry))

const THROUGHPUT = {
  'Records/s': median('perSecond'),
  Range: ({ figures }) => range(figures.perSecond),
  Records: ({ records }) => short(records),
  'Timed s': median('steadySeconds'),
  'First commit s': unlessBaseline(median('startupSeconds')),
  'CPU s': unlessBaseline(median('cpuSeconds')),
  'Warm CPU s per million': unlessBaseline(median('cpuPerMillion')),
  'Peak MB': unlessBaseline(median('peakMB')),
}

const LATENCY = {
  'p50 ms': median('p50Ms'),
  'p99 ms': median('p99Ms'),
  'Range of p99': ({ figures }) => range(figures.p99Ms),
  'Longest ms': median('maxMs'),
  'CPU s': median('cpuSeconds'),
  'Peak MB': median('peakMB'),
}

const row = (cells) => `| ${cells.join(' | ')} |`

function table(headings, rows) {
  const alignment = ['', ...headings].map((heading) => (['', 'Guarantee'].includes(heading) ? '---' : '--:'))
  return [['', ...headings], alignment, ...rows].map(row).join('\n')
}

function entriesTable(entries) {
  const measured = entries.filter(({ figures }) => figures)
  if (measured.length === 0) return ''
  const columns = { ...(measured[0].figures.p99Ms ? LATENCY : THROUGHPUT) }
  if (measured.some(({ figures }) => figures.walMB)) columns['WAL MB'] = median('walMB')
  if (measured.some(({ guarantee }) => guarantee)) columns.Guarantee = ({ guarantee }) => guarantee ?? ''
  const rows = measured.map((entry) => [entry.title, ...Object.values(columns).map((cell) => cell(entry))])
  return table(Object.keys(columns), rows)
}

function caveats(entries) {
  const notes = entries.filter(({ error }) => error).map(({ title, error }) => `${title} FAILED: ${error}`)
  const brief = entries.filter(
    ({ figures, baseline }) => !baseline && figures?.steadySeconds?.median < BRIEF_SECONDS,
  )
  if (brief.length > 0)
    notes.push(`Timed for under ${BRIEF_SECONDS} s: ${brief.map(({ title }) => title).join(', ')}`)
  for (const { title, figures } of entries)
    if (figures?.timedCommits?.min < 2)
      notes.push(`${title} made too few commits to be timed apart from its warm-up`)
  if (new Set(entries.map(({ startedAt }) => startedAt)).size > 1)
    notes.push('Some entries were measured at another time, and not interleaved with the rest')
  return notes
}

const verdict = ({ label, value, met }) =>
  `${label}: ${Number.isFinite(value) ? `${value.toFixed(2)}, ${met ? 'met' : 'MISSED'}` : 'not measured'}`

/** One workload's result as Markdown. */
export function markdown(name, { about, scale, figures, entries = {}, targets = [], error }) {
  const listed = Object.values(entries)
  const figureRows = Object.entries(figures ?? {}).map(([label, each]) => [
    label,
    short(each.median),
    range(each),
  ])
  const notes = [...targets.map(verdict), ...caveats(listed), ...(error ? [`FAILED: ${error}`] : [])]
  const parts = [
    `### ${name}${scale === 1 ? '' : `, at ${scale} of full size`}`,
    about,
    figures ? table(['Median', 'Range'], figureRows) : entriesTable(listed),
    notes.map((note) => `- ${note.replace(/\s+/g, ' ')}`).join('\n'),
  ]
  return `${parts.filter(Boolean).join('\n\n')}\n`
}
