import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { crc32 } from 'node:zlib'
import { seededRandom } from '../support/random.js'
import { loadTopic } from './load.js'

const HOUR_MS = 3_600_000
const HOURS = 4
const PAGES = ['/', '/search', '/cart', '/checkout', '/account']

function add(totals, directory, line) {
  if (!totals.has(directory)) totals.set(directory, { lines: 0, checksum: 0 })
  const total = totals.get(directory)
  total.lines++
  total.checksum += crc32(line)
}

/** Log lines keyed by user. Each user has lines from this hour, which are on time, and from three before it. */
export async function loadLogs(tools, { records, paths }) {
  const random = seededRandom(1)
  const hours = Array.from({ length: HOURS }, (_, ago) => {
    const time = new Date(Date.now() - ago * HOUR_MS).toISOString()
    return { time, path: `${time.split(/[-T:]/, 4).map(Number).join('/')}/${ago === 0 ? 'normal' : 'delay'}` }
  })
  const expected = new Map()
  function* lines() {
    for (let index = 0; index < records; index++) {
      const [key, { time, path }] = [`user-${random.below(paths / HOURS)}`, random.pick(hours)]
      const value = `{"user":"${key}","time":"${time}","path":"${random.pick(PAGES)}","status":200,"request":${index}}`
      add(expected, `${key}/${path}`, value)
      yield { key, value }
    }
  }
  return { topic: await loadTopic(tools, lines(), {}), records, expected }
}

/** Spark writes `hour=7` where the example writes `07`. */
const plainName = (name) => name.replace(/^\w+=/, '').replace(/^0(?=\d)/, '')

function readTree(totals, folder, names) {
  for (const entry of readdirSync(folder, { withFileTypes: true })) {
    if (/^[._]/.test(entry.name)) continue
    const path = join(folder, entry.name)
    if (entry.isDirectory()) readTree(totals, path, [...names, plainName(entry.name)])
    else {
      const directory = names.join('/')
      for (const line of readFileSync(path, 'utf8').split('\n').slice(0, -1)) add(totals, directory, line)
    }
  }
  return totals
}

export function checkFiles(root, expected) {
  const found = readTree(new Map(), root, [])
  for (const directory of new Set([...found.keys(), ...expected.keys()])) {
    const [has, wanted] = [found, expected].map((totals) => JSON.stringify(totals.get(directory)))
    if (has !== wanted) throw new Error(`Wrong output: ${directory} has ${has}, and should have ${wanted}`)
  }
}
