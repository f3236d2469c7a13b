// Prints the tables of saved results, and draws the running sum.
import { writeFileSync } from 'node:fs'
import { chart } from './chart.js'
import { readResults } from './results.js'
import { markdown } from './tables.js'

const [file, chartFile] = process.argv.slice(2)
const results = readResults(file)
if (Object.keys(results).length === 0 || (chartFile && !results['running-sum'])) {
  console.error('Usage: node test/bench/report.js RESULTS.json [CHART.svg]. The chart needs running-sum.')
  process.exit(2)
}

for (const machine of new Set(Object.values(results).map(({ machine }) => machine)))
  console.log(`${machine}\n`)
for (const [name, result] of Object.entries(results)) console.log(markdown(name, result))
if (chartFile) writeFileSync(chartFile, chart(results['running-sum']))
