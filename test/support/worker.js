import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'

export const repositoryPath = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url))
export const CLI = repositoryPath('packages/cli/bin/onceward.js')
export const example = (name) => repositoryPath(`packages/examples/${name}/pipeline.ts`)

const living = new Set()
process.on('exit', () => killWorkers())

export function killWorkers() {
  return Promise.all([...living].map((worker) => worker.kill('SIGKILL')))
}

/** A Node program as a process of its own. JSON lines on its stderr go into `logs`. */
export function startNode(args, env = {}, launcher = []) {
  const [program, ...rest] = [...launcher, process.execPath, ...args]
  const child = spawn(program, rest, {
    env: { ...process.env, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
  })
  const worker = {
    pid: child.pid,
    stdout: '',
    stderr: '',
    logs: [],
    commits: 0,
    running: true,
    /** The exit code, or the name of the signal. */
    exited: once(child, 'close').then(([code, signal]) => {
      worker.running = false
      living.delete(worker)
      return code ?? signal
    }),
    signal: (name) => child.kill(name),
    kill(name) {
      child.kill(name)
      return worker.exited
    },
  }
  child.stdout.on('data', (chunk) => {
    worker.stdout += chunk
  })
  createInterface(child.stderr).on('line', (line) => {
    worker.stderr += `${line}\n`
    if (!/^\{.*\}$/.test(line)) return
    worker.logs.push(JSON.parse(line))
    if (worker.logs.at(-1).msg === 'Committed a batch') worker.commits++
  })
  living.add(worker)
  return worker
}

export const onceward = (args, env, launcher) => startNode([CLI, ...args], env, launcher)
