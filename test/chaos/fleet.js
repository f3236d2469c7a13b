import { until } from '../support/until.js'
import { onceward, repositoryPath } from '../support/worker.js'

/** The worker processes of a chaos run, and their supervisor. */
export class Fleet {
  /** The last log line of each worker that failed for another reason than being fenced. */
  crashes = []
  #workers = []
  #env
  #file
  #flags

  constructor(env, file = 'test/chaos/pipeline.js', flags = []) {
    this.#file = repositoryPath(file)
    this.#flags = flags
    this.#env = env
  }

  get running() {
    this.#workers = this.#workers.filter(({ running }) => running)
    return this.#workers
  }

  start(flags = this.#flags, launcher = []) {
    const worker = onceward(['run', this.#file, ...flags], this.#env, launcher)
    this.#workers.push(worker)
    worker.exited.then((code) => {
      if (code !== 0 && code !== 'SIGKILL' && worker.logs.at(-1)?.code !== 'FENCED')
        this.crashes.push(worker.stderr.slice(-1500))
    })
    return worker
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

  killAll() {
    return Promise.all(this.running.map((worker) => worker.kill('SIGKILL')))
  }
}
