import { randomBytes } from 'node:crypto'
import { chown, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import pg from 'pg'
import { freePorts, LOOPBACK } from './ports.ts'
import { postgresAccount, postgresBinaries, reachableTmpdir } from './postgres-binaries.ts'
import { type Account, Sandbox } from './sandbox.ts'

/** A PostgreSQL server on a loopback port, with its data in a temporary folder. */
export interface LocalPostgres {
  /** With the superuser's password, which is random. */
  readonly databaseUrl: string
  /** Ends the server with no checkpoint, so that `restart` goes through crash recovery. */
  crash(): Promise<void>
  /** Starts it again after `crash`, on the same port and data. */
  restart(): Promise<void>
  /** Ends the server and deletes its data. */
  stop(): Promise<void>
}

/** Starts PostgreSQL with its default durability. */
export async function startPostgres(): Promise<LocalPostgres> {
  const account = postgresAccount()
  const sandbox = new Sandbox(reachableTmpdir(account), 'postgres')
  try {
    return await boot(sandbox, account)
  } catch (error) {
    await sandbox.close()
    throw error
  }
}

async function boot(sandbox: Sandbox, account: Account): Promise<LocalPostgres> {
  const password = randomBytes(12).toString('hex')
  const passwordFile = join(sandbox.folder, 'password')
  await writeFile(passwordFile, password, { mode: 0o600 })
  if (account.uid !== undefined && account.gid !== undefined) {
    for (const path of [sandbox.folder, passwordFile]) await chown(path, account.uid, account.gid)
  }
  const bin = await postgresBinaries(account, sandbox.folder)
  const command = (name: string, args: string[]) =>
    ({ name, file: join(bin, name), args: ['-D', 'data', ...args], account, killSignal: 'SIGQUIT' }) as const

  const identity = ['--username=postgres', `--pwfile=${passwordFile}`, '--auth=scram-sha-256']
  await sandbox.run(command('initdb', [...identity, '--encoding=UTF8', '--locale=C', '--no-sync']))

  const [port] = await freePorts(1)
  const databaseUrl = `postgres://postgres:${password}@${LOOPBACK}:${port}/postgres`
  const postgres = command('postgres', ['-h', LOOPBACK, '-p', String(port), '-k', ''])
  let server = sandbox.start(postgres)
  await server.ready(() => answers(databaseUrl))
  return {
    databaseUrl,
    crash: () => server.end('SIGQUIT'),
    async restart() {
      server = sandbox.start(postgres)
      await server.ready(() => answers(databaseUrl))
    },
    stop: () => sandbox.close(),
  }
}

async function answers(connectionString: string): Promise<boolean> {
  const client = new pg.Client({ connectionString, connectionTimeoutMillis: 2000 })
  client.on('error', () => {})
  try {
    await client.connect()
    return true
  } catch {
    return false
  } finally {
    await client.end()
  }
}
