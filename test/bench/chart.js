const WIDTH = 760
const LEFT = 250
const LONGEST_BAR = 420
const TOP = 46
const ROW = 30

// The chart has a background of its own, because a page's theme need not be the system's.
const STYLE = `
  text { font: 14px system-ui, sans-serif; fill: #1f2328 }
  .page { fill: #fff } .peer { fill: #8c959f } .own { fill: #0969da } .range { stroke: #1f2328 }
  .strong { font-weight: 600 }
  @media (prefers-color-scheme: dark) {
    text { fill: #f0f6fc }
    .page { fill: #0d1117 } .peer { fill: #656c76 } .own { fill: #4493f8 } .range { stroke: #f0f6fc }
  }`

/** A bar for each contender's median records/s, with a line for its range. */
export function chart({ entries }) {
  const bars = Object.entries(entries)
    .filter(([, { figures, baseline }]) => figures && !baseline)
    .map(([name, { title, figures }]) => ({ name, title, ...figures.perSecond }))
    .sort((a, b) => b.median - a.median)
  const most = Math.max(...bars.map(({ max }) => max))
  const length = (value) => Math.round((LONGEST_BAR * value) / most)
  const height = TOP + ROW * bars.length + 10
  const rows = bars.map(({ name, title, median, min, max }, index) => {
    const [kind, weight] = name === 'onceward' ? ['own', ' class="strong"'] : ['peer', '']
    const value = median.toLocaleString('en-US', { maximumSignificantDigits: 3 })
    return `<g transform="translate(${LEFT} ${TOP + ROW * index})">
  <text x="-10" y="16" text-anchor="end"${weight}>${title}${name === 'kafka-streams' ? ', to a topic' : ''}</text>
  <rect class="${kind}" width="${length(median)}" height="22" rx="2"/>
  <path class="range" d="M${length(min)} 11H${length(max)}"/>
  <text x="${length(max) + 8}" y="16"${weight}>${value}</text>
</g>`
  })
  const heading = 'Running sum from Kafka to PostgreSQL, in records/s: median and range'
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}" role="img">
<title>${heading}</title>
<style>${STYLE}
</style>
<rect class="page" width="${WIDTH}" height="${height}" rx="6"/>
<text x="16" y="26" class="strong">${heading}</text>
${rows.join('\n')}
</svg>
`
}
