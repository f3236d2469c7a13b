// The binaries come without pg_basebackup, so this takes what PostgreSQL's manual calls a low-level base backup:
// the files of a running server are copied between pg_backup_start and pg_backup_stop, and its log makes them consistent.
import { copyFile, mkdir, readdir, rm, writeFile } from 'node:fs/promises'
import { basename, dirname, join } from 'node:path'
import type pg from 'pg'
import type { PostgresHost } from './postgres-host.ts'

/** Folders whose contents matter only to the running server, and are not copied. */
const LEFT_EMPTY = [
  'pg_dynshmem',
  'pg_notify',
  'pg_replslot',
  'pg_serial',
  'pg_snapshots',
  'pg_stat_tmp',
  'pg_subtrans',
]
const LEFT_OUT = /^(postmaster\.|pgsql_tmp|pg_internal\.init|backup_label)/

function isCopied(path: string): boolean {
  const [folder, name] = [basename(dirname(path)), basename(path)]
  // The replica streams the write-ahead log itself, so only the history files of earlier promotions are copied.
  if (folder === 'pg_wal') return name.endsWith('.history')
  return !LEFT_EMPTY.includes(folder) && !LEFT_OUT.test(name)
}

async function copyTree(host: PostgresHost, from: string, to: string): Promise<void> {
  await mkdir(to, { mode: 0o700 })
  await host.giveToServer(to)
  const copies = (await readdir(from, { withFileTypes: true })).map(async (entry) => {
    const [source, target] = [join(from, entry.name), join(to, entry.name)]
    if (!isCopied(source)) return
    try {
      if (entry.isDirectory()) return await copyTree(host, source, target)
      await copyFile(source, target)
      await host.giveToServer(target)
    } catch (error) {
      // The server has deleted the file since it was listed. The replica learns that from the write-ahead log.
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error
    }
  })
  await Promise.all(copies)
}

/** Replaces the data folder `to` with a copy of `from` that starts as a replica. `client` is connected to `from`. */
export async function copyAsReplica(
  host: PostgresHost,
  client: pg.Client,
  from: string,
  to: string,
): Promise<void> {
  const folder = host.folderOf(to)
  await Promise.all([
    rm(folder, { recursive: true, force: true }),
    client.query("SELECT pg_backup_start('replica', fast => true)"),
  ])
  await copyTree(host, host.folderOf(from), folder)
  const { rows } = await client.query('SELECT labelfile FROM pg_backup_stop(wait_for_archive => false)')
  for (const [name, text] of Object.entries({ backup_label: rows[0].labelfile, 'standby.signal': '' })) {
    await writeFile(join(folder, name), text)
    await host.giveToServer(join(folder, name))
  }
}
