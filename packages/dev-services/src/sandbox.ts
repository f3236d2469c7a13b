import { type ChildProcess, spawn, spawnSync } from 'node:child_process'
import { once } from 'node:events'
import { closeSync, mkdtempSync, openSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'

export interface Account {
  readonly uid?: number
  readonly gid?: number
}

export interface Command {
  readonly name: string
  readonly file: string
  readonly args: readonly string[]
  readonly account?: Account
  /** The signal that ends the process at once, together with any children. */
  readonly killSignal: NodeJS.Signals
}

export interface Server {
  /** Resolves once `probe` is true. Rejects, with the end of the server's log, if it exits first. */
  ready(probe: () => Promise<boolean>): Promise<void>
  end(signal: NodeJS.Signals): Promise<void>
  /**
   * Simulates a crash: sends SIGKILL to the server's children, and then `killSignal` to the server itself. PostgreSQL
   * does all its work in the children. The parent holds no data, and is spared SIGKILL so that it can release its
   * shared memory.
   */
  killWithChildren(): Promise<void>
}

const START_TIMEOUT_MS = 180_000

function childrenOf({ pid }: ChildProcess): number[] {
  const { stdout, error } = spawnSync('pgrep', ['-P', String(pid)], { encoding: 'utf8' })
  if (error) throw new Error('Killing a server needs the program pgrep. Install procps.', { cause: error })
  return stdout.split('\n').filter(Boolean).map(Number)
}

/** A temporary folder and the processes that work in it. Neither outlives this process. */
export class Sandbox {
  readonly folder: string
  readonly #cleanupProcess: ChildProcess
  readonly #cleaned: Promise<unknown>

  constructor(parent: string, name: string) {
    this.folder = mkdtempSync(join(parent, `onceward-${name}-`))
    const script = fileURLToPath(new URL('../dist/cleanup-process.js', import.meta.url))
    this.#cleanupProcess = spawn(process.execPath, [script, this.folder], {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    })
    this.#cleanupProcess.stdin?.on('error', () => {})
    this.#cleaned = once(this.#cleanupProcess, 'exit')
  }

  /** Runs a command to its end. */
  async run(command: Command): Promise<void> {
    const { exited, failure } = this.#spawn(command)
    if ((await exited) !== 0) throw failure('failed')
  }

  start(command: Command): Server {
    const { child, exited, failure } = this.#spawn(command)
    let running = true
    void exited.then(() => {
      running = false
    })
    return {
      async ready(probe) {
        const deadline = Date.now() + START_TIMEOUT_MS
        while (!(await probe())) {
          if (!running) throw failure('exited while starting')
          if (Date.now() > deadline) throw failure('did not start in time')
          await sleep(25)
        }
      },
      async end(signal) {
        child.kill(signal)
        await exited
      },
      async killWithChildren() {
        // Suspend the parent first. It then neither starts nor reaps children, so their ids cannot be reused by other
        // processes before they are killed.
        if (!child.kill('SIGSTOP')) return
        try {
          for (const pid of childrenOf(child)) process.kill(pid, 'SIGKILL')
          child.kill(command.killSignal)
        } finally {
          child.kill('SIGCONT')
        }
        await exited
      },
    }
  }

  async close(): Promise<void> {
    this.#cleanupProcess.stdin?.end()
    await this.#cleaned
  }

  #spawn({ name, file, args, account, killSignal }: Command) {
    const logFile = join(this.folder, `${name}.log`)
    const log = openSync(logFile, 'a')
    // Detached, so that Ctrl-C reaches only this process, which can then stop the servers in order.
    const child = spawn(file, args, {
      ...account,
      cwd: this.folder,
      detached: true,
      stdio: ['ignore', log, log],
    })
    closeSync(log)
    if (child.pid) this.#cleanupProcess.stdin?.write(`${child.pid} ${killSignal}\n`)
    let spawnError = ''
    const exited = new Promise<number | null>((resolve) => {
      child.once('error', (error) => {
        spawnError = error.message
        resolve(null)
      })
      child.once('exit', (code) => {
        this.#cleanupProcess.stdin?.write(`${child.pid}\n`)
        resolve(code)
      })
    })
    const failure = (what: string): Error =>
      new Error(`${name} ${what}: ${spawnError || readFileSync(logFile, 'utf8').slice(-3000)}`)
    return { child, exited, failure }
  }
}
