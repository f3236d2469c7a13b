// Cleans up after a `Sandbox`, even if the process that owns the sandbox is killed.
//
// This file runs as a process of its own. The owner writes a line to its stdin when a server starts (`<pid>
// <signal>`) and when it exits (`<pid>`). However the owner ends, stdin closes. This process then ends the servers
// that are still running, and removes their folder.
import { rm } from 'node:fs/promises'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'

const GRACE_MS = 5000
const [folder] = process.argv.slice(2)
const servers = new Map<number, string>()

function signal(pid: number, name: string | 0): boolean {
  try {
    return process.kill(pid, name)
  } catch {
    return false
  }
}

async function end(pid: number, name: string): Promise<void> {
  signal(pid, name)
  const deadline = Date.now() + GRACE_MS
  while (signal(pid, 0)) {
    if (Date.now() > deadline) return void signal(pid, 'SIGKILL')
    await sleep(20)
  }
}

for await (const line of createInterface(process.stdin)) {
  const [pid, name] = line.split(' ')
  if (name) servers.set(Number(pid), name)
  else servers.delete(Number(pid))
}
await Promise.all([...servers].map(([pid, name]) => end(pid, name)))
if (folder) await rm(folder, { recursive: true, force: true, maxRetries: 5 })
