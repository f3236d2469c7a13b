import { spawnSync } from 'node:child_process'
import { fileURLToPath } from 'node:url'

export const ROOT = fileURLToPath(new URL('..', import.meta.url))

/** Runs a program, and ends this process if it fails. */
export function run(command, args, options = {}) {
  const shell = process.platform === 'win32' && command === 'npm'
  const { status, error } = spawnSync(command, shell ? args.map((arg) => `"${arg}"`) : args, {
    cwd: ROOT,
    // Progress goes to stderr, so that stdout belongs to whatever runs next.
    stdio: ['ignore', 2, 2],
    shell,
    ...options,
  })
  if (error) console.error(`Cannot run ${command}: ${error.message}`)
  if (status !== 0) process.exit(status ?? 1)
}

/** Compiles every package, and bundles the console's page. */
export function build(...compilerFlags) {
  run(process.execPath, ['node_modules/typescript/bin/tsc', '--build', ...compilerFlags])
  run(process.execPath, ['packages/console/web/build.js'])
}
