// Installs and builds with nothing but Node and npm on the machine.
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { build, ROOT, run } from './run.js'

process.chdir(ROOT)

const { packageManager } = JSON.parse(readFileSync('package.json', 'utf8'))
const stampFile = 'node_modules/.installed-lockfile'
const stamp = createHash('sha256').update(readFileSync('pnpm-lock.yaml')).digest('hex')

// A plain `npm install` has laid the folder out in npm's way, with versions that are not the lockfile's.
if (existsSync('node_modules/.package-lock.json')) rmSync('node_modules', { recursive: true })

if (!existsSync(stampFile) || readFileSync(stampFile, 'utf8') !== stamp) {
  const flags = ['--frozen-lockfile', '--prod=false', '--config.confirm-modules-purge=false']
  const env = { ...process.env, ONCEWARD_SKIP_PREPARE: '1' }
  run('npm', ['exec', '--yes', '--', packageManager, 'install', ...flags], { env })
  writeFileSync(stampFile, stamp)
}
build()
