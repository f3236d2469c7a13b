// Preload it with --import. It prints each step by which the process changes a file output or its outbox,
// and with KILL_AT_STEP, sends the process SIGKILL in place of that step. Syncs are printed but not counted.
import { writeSync } from 'node:fs'
import fs from 'node:fs/promises'
import http from 'node:http'
import { syncBuiltinESMExports } from 'node:module'
import { Socket } from 'node:net'

let steps = 0
const print = (text) => writeSync(1, `${text}\n`)

function step(text) {
  print(text)
  if (++steps === Number(process.env.KILL_AT_STEP)) process.kill(process.pid, 'SIGKILL')
}

function before(owner, method, note) {
  const original = owner[method]
  owner[method] = function (...args) {
    note(...args)
    return original.apply(this, args)
  }
}

for (const method of ['mkdir', 'rename', 'rm']) before(fs, method, (path) => step(`${method} ${path}`))

const { open } = fs
fs.open = async (path, ...rest) => {
  const file = await open(path, ...rest)
  before(file, 'writeFile', () => step(`write ${path}`))
  const sync = file.sync.bind(file)
  file.sync = () => sync().then(() => print(`synced ${path}`))
  return file
}

before(http, 'request', (first, second) => {
  const { method, path = first } = typeof first === 'string' ? second : first
  if (method !== 'GET' && method !== 'HEAD') step(`${method} ${path}`)
})

before(Socket.prototype, 'write', (chunk) => {
  const [, verb] = /(INSERT|DELETE) (?:INTO|FROM) "\w+"\.outbox/.exec(chunk) ?? []
  if (verb) step(`${verb} outbox`)
})

syncBuiltinESMExports()
