import { bundledCommand } from '../support/bundle.js'
import { until } from '../support/until.js'
import { repositoryPath } from '../support/worker.js'

/** The worker processes of a chaos run, and their supervisor. */
export class Fleet {
  /** The last log line of each worker that failed for another reason than being fenced. */
  crashes = []
  #workers = []
  #run
  #flags

  /** `appFile` is the pipeline that `file` wraps, if any. */
  static async of(env, { file = 'test/chaos/pipeline.js', appFile = '', flags = [] } = {}) {
    const path = repositoryPath(file)
    const onceward = await bundledCommand(path, { APP_FILE: JSON.stringify(appFile) })
    return new Fleet((more, launcher) => onceward(['run', path, ...more], env, launcher), flags)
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
    const worker = this.#run(flags, launcher)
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
