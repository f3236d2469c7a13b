import { existsSync } from 'node:fs'
import { basename, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { OncewardError } from '@onceward/core'

/** Where a new project gets a package from: the installation that this command runs from. */
function locationOf(name: string): string {
  const folder = fileURLToPath(new URL(`../../../${name}`, import.meta.url))
  if (existsSync(join(folder, 'package.json'))) return `file:${folder}`
  throw new OncewardError('UNSUPPORTED', `@onceward/${name} is not installed beside the command`, {
    remedy: 'Install it, or run init from a checkout of Onceward.',
  })
}

const packages = (...names: string[]): Record<string, string> =>
  Object.fromEntries(names.map((name) => [`@onceward/${name}`, locationOf(name)]))

/** The `package.json` of a new project. */
export function manifestOf(folder: string): object {
  const words = basename(folder)
    .toLowerCase()
    .match(/[a-z\d]+/g)
  return {
    name: words?.join('-').slice(0, 200) ?? 'pipeline',
    private: true,
    type: 'module',
    engines: { node: '>=20.19' },
    scripts: {
      start: 'onceward run pipeline.ts',
      doctor: 'onceward doctor pipeline.ts',
      test: 'tsc && vitest run',
    },
    dependencies: {
      ...packages('cli', 'core', 'sink-postgres', 'source-kafka', 'state-store'),
      zod: '^4.6.7',
    },
    devDependencies: {
      ...packages('testkit'),
      '@types/node': '^20.19.0',
      typescript: '^7.0.2',
      vitest: '^4.1.12',
    },
  }
}
