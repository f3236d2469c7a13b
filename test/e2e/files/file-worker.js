// Follows a log into a table and an idempotent output. It kills itself at the step KILL_AT of its second batch.
import { appendFileSync } from 'node:fs'
import { pipeline } from '@onceward/core'
import { sql, table } from '@onceward/sink-postgres'
import { file } from '@onceward/source-files'
import { postgresStore } from '@onceward/state-store'
import { withSteps } from '../../support/with-steps.js'

const { DATABASE_URL, INPUT_FILE, SENT_FILE, KILL_AT } = process.env
const app = pipeline('files', { store: postgresStore(DATABASE_URL), limits: { maxRecords: 40 } })

let commits = 0
function step(name) {
  if (name === KILL_AT && (commits > 0 || name.endsWith('claimed'))) process.kill(process.pid, 'SIGKILL')
}

const records = app.from(withSteps(file({ path: INPUT_FILE, discoverEvery: '10ms' }), step))
records.foreachBatch('sent', (items, { key }) => {
  appendFileSync(SENT_FILE, `${JSON.stringify({ key, items })}\n`)
  step('after sending')
})
records.map(({ value }) => ({ line: value })).to(table('lines').insert())
records.to(sql('last', () => step('before the commit')))
app.on('batch', () => {
  step('after the commit')
  commits++
})

await (await app.start({ drain: !KILL_AT })).done
