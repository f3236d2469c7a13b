import { randomBytes } from 'node:crypto'
import { appendFile, chown, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { LOOPBACK } from './ports.ts'
import { postgresAccount, postgresBinaries, reachableTmpdir } from './postgres-binaries.ts'
import { answers } from './postgres-client.ts'
import { type Account, type Command, Sandbox, type Server } from './sandbox.ts'

/** Runs PostgreSQL servers that share a sandbox, an account and a password. Each is named after its data folder. */
export class PostgresHost {
  readonly #password = randomBytes(12).toString('hex')
  readonly #sandbox: Sandbox
  readonly #account: Account
  readonly #bin: string

  /** Creates a host and passes it to `boot`. If `boot` fails, the host is closed. */
  static async open<Result>(boot: (host: PostgresHost) => Promise<Result>): Promise<Result> {
    const account = postgresAccount()
    const sandbox = new Sandbox(reachableTmpdir(account), 'postgres')
    try {
      const host = new PostgresHost(sandbox, account, await postgresBinaries(account, sandbox.folder))
      await host.giveToServer(sandbox.folder)
      return await boot(host)
    } catch (error) {
      await sandbox.close()
      throw error
    }
  }

  private constructor(sandbox: Sandbox, account: Account, bin: string) {
    this.#sandbox = sandbox
    this.#account = account
    this.#bin = bin
  }

  urlOf(port: number): string {
    return `postgres://postgres:${this.#password}@${LOOPBACK}:${port}/postgres`
  }

  folderOf(name: string): string {
    return join(this.#sandbox.folder, name)
  }

  /** Makes the servers' account the owner of a file or folder. */
  async giveToServer(path: string): Promise<void> {
    const { uid, gid } = this.#account
    if (uid !== undefined && gid !== undefined) await chown(path, uid, gid)
  }

  /** Makes a data folder. `flags` are for initdb. */
  async initialize(
    name: string,
    flags: readonly string[] = [],
    settings: Readonly<Record<string, string>> = {},
  ): Promise<void> {
    const passwordFile = join(this.#sandbox.folder, 'password')
    await writeFile(passwordFile, this.#password, { mode: 0o600 })
    await this.giveToServer(passwordFile)
    const identity = ['--username=postgres', `--pwfile=${passwordFile}`, '--auth=scram-sha-256']
    const format = ['--encoding=UTF8', '--locale=C', '--no-sync']
    await this.#sandbox.run(this.#command('initdb', name, [...identity, ...format, ...flags]))
    const lines = Object.entries(settings).map(([setting, value]) => `${setting} = '${value}'\n`)
    await appendFile(join(this.folderOf(name), 'postgresql.conf'), lines.join(''))
  }

  /** Resolves once the server takes connections. */
  async start(name: string, port: number): Promise<Server> {
    const address = ['-h', LOOPBACK, '-p', String(port), '-k', '']
    const server = this.#sandbox.start(this.#command('postgres', name, address))
    await server.ready(() => answers(this.urlOf(port)))
    return server
  }

  close(): Promise<void> {
    return this.#sandbox.close()
  }

  #command(program: string, name: string, args: readonly string[]): Command {
    return {
      name: `${program}-${name}`,
      file: join(this.#bin, program),
      args: ['-D', name, ...args],
      account: this.#account,
      killSignal: 'SIGQUIT',
    }
  }
}
