// A pipeline whose output differs from one attempt to the next. Run as a program, it drains its input.
import { randomUUID } from 'node:crypto'
import { fileURLToPath } from 'node:url'
import { pipeline, text } from '@onceward/core'
import { files } from '@onceward/sink-files'
import { file } from '@onceward/source-files'
import { postgresStore } from '@onceward/state-store'

export async function drainLines({ databaseUrl, input, url, options }) {
  const app = pipeline('lines', { store: postgresStore(databaseUrl) })
  const salt = randomUUID()
  app
    .from(file({ path: input, value: text() }))
    .values()
    .to(files(url, { ...options, maxOpenFiles: 1 }).text({ directory: (line) => [salt, line % 2] }))
  await (await app.start({ drain: true })).done
}

if (process.argv[1] === fileURLToPath(import.meta.url)) await drainLines(JSON.parse(process.argv[2]))
