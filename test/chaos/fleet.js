import { bundledCommand } from '../support/bundle.js'
import { until } from '../support/until.js'
import { repositoryPath } from '../support/worker.js'
import { within } from './within.js'

const isCommit = ({ msg }) => msg === 'Committed a batch'

/** The worker processes of a chaos run, and their supervisor. */
export class Fleet {
  /** The last log line of each worker that failed for another reason than being fenced. */
  crashes = []
  #workers = []
  /** The logs of workers, from where `takeCommits` has not yet read them. */
  #unread = new Map()
  #run
  #flags

  /** `appFile` is the pipeline that `file` wraps, if any. */
  static async of(env, { file = 'test/chaos/pipeline.js', appFile = '', flags = [] } = {}) {
    const path = repositoryPath(file)
    const onceward = await bundledCommand(path, { APP_FILE: JSON.stringify(appFile) })
    return new Fleet((command, more, launcher) => onceward([...command, path, ...more], env, launcher), flags)
  }

  constructor(run, flags) {
    this.#run = run
    this.#flags = flags
  }

  get running() {
    this.#workers = this.#workers.filter(({ running }) => running)
    return this.#workers
  }

  start(flags = this.#flags, launcher = []) {
    const worker = this.#run(['run'], flags, launcher)
    this.#workers.push(worker)
    this.#unread.set(worker, 0)
    worker.exited.then((code) => {
      if (code !== 0 && code !== 'SIGKILL' && worker.logs.at(-1)?.code !== 'FENCED')
        this.crashes.push(worker.stderr.slice(-1500))
    })
    return worker
  }

  /** Starts another command than `run` on the same pipeline. */
  command(words, flags) {
    return this.#run(words, flags)
  }

  /** The log lines of the batches that workers were told are committed, since the last call. */
  takeCommits() {
    const lines = []
    for (const [worker, from] of this.#unread) {
      lines.push(...worker.logs.slice(from).filter(isCommit))
      if (worker.running) this.#unread.set(worker, worker.logs.length)
      else this.#unread.delete(worker)
    }
    return lines
  }

  /** Waits until one of the workers commits a batch, and returns it. Starts one whenever none is left. */
  async nextCommit(among = () => true) {
    const before = new Map(this.running.map((worker) => [worker, worker.commits]))
    return until(
      () => {
        if (this.crashes.length > 0) throw new Error(`A worker failed: ${this.crashes[0]}`)
        if (!this.running.some(among)) this.start()
        return this.running.find((worker) => among(worker) && worker.commits > (before.get(worker) ?? 0))
      },
      { everyMs: 5, limitMs: 180_000 },
    )
  }

  /** Waits for `count` more commits. A retry ends the wait too, since no commit may follow while a fault lasts. */
  async letCommit(count, limitMs = 10_000) {
    const before = new Map(this.running.map((worker) => [worker, worker.logs.length]))
    await within(limitMs, () => {
      const lines = [...before].flatMap(([worker, from]) => worker.logs.slice(from))
      return lines.filter(isCommit).length >= count || lines.some(({ failures }) => failures > 0)
    })
  }

  killAll() {
    return Promise.all(this.running.map((worker) => worker.kill('SIGKILL')))
  }
}
