// Installs and builds with nothing but Node and npm on the machine.
import { spawnSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'

process.chdir(fileURLToPath(new URL('..', import.meta.url)))

function run(command, args) {
  // Progress goes to stderr, so that stdout belongs to whatever runs next.
  const { status, error } = spawnSync(command, args, {
    stdio: ['ignore', 2, 2],
    shell: process.platform === 'win32' && command === 'npm',
  })
  if (error) console.error(`Cannot run ${command}: ${error.message}`)
  if (status !== 0) process.exit(status ?? 1)
}

const { packageManager } = JSON.parse(readFileSync('package.json', 'utf8'))
const stampFile = 'node_modules/.installed-lockfile'
const stamp = createHash('sha256').update(readFileSync('pnpm-lock.yaml')).digest('hex')

if (!existsSync(stampFile) || readFileSync(stampFile, 'utf8') !== stamp) {
  const flags = ['--frozen-lockfile', '--prod=false', '--config.confirm-modules-purge=false']
  run('npm', ['exec', '--yes', '--', packageManager, 'install', ...flags])
  writeFileSync(stampFile, stamp)
}
run(process.execPath, ['node_modules/typescript/bin/tsc', '--build'])
run(process.execPath, ['packages/console/web/build.js'])
