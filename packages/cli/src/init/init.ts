import { lstat, mkdir, readFile, writeFile } from 'node:fs/promises'
import { join, resolve } from 'node:path'
import { OncewardError } from '@onceward/core'
import { invalidOption, messageOf } from '@onceward/core/internal'
import { CLI_FOLDER, importPrefix } from '../installation.ts'
import { manifestOf } from './manifest.ts'
import { originFor } from './origin.ts'

/** What `init()` did. */
export interface InitReport {
  /** The project's folder, as an absolute path. */
  readonly folder: string
  /** The names of the files that were written. */
  readonly created: readonly string[]
  /** Optional files that already existed, and were left as they were. */
  readonly kept: readonly string[]
  /** The package manager to install the project with: pnpm inside a pnpm workspace, and otherwise npm. */
  readonly packageManager: 'npm' | 'pnpm'
}

const DISPENSABLE = ['README.md', '.gitignore']

const TSCONFIG = {
  compilerOptions: {
    target: 'es2023',
    module: 'nodenext',
    types: ['node'],
    strict: true,
    noEmit: true,
    allowImportingTsExtensions: true,
    skipLibCheck: true,
  },
}

const template = async (name: string): Promise<string> =>
  (await readFile(join(CLI_FOLDER, 'template', name), 'utf8')).replaceAll('@onceward/', importPrefix())
const asJson = (value: object): string => `${JSON.stringify(value, null, 2)}\n`

/** Writes a small project with a pipeline and its test. It never overwrites a file, and installs nothing. */
export async function init(path = '.'): Promise<InitReport> {
  if (typeof path !== 'string' || path === '') throw invalidOption('The folder', 'a path', path)
  const folder = resolve(path)
  const origin = originFor(folder)
  const { packageManager } = origin
  const files = new Map([
    ['package.json', asJson(manifestOf(folder, origin))],
    ['tsconfig.json', asJson(TSCONFIG)],
    ['pipeline.ts', await template('pipeline.ts')],
    ['pipeline.test.ts', await template('pipeline.test.ts')],
    ['README.md', (await template('README.md')).replace('npm install', `${packageManager} install`)],
    ['.gitignore', 'node_modules\n'],
  ])

  const kept: string[] = []
  for (const name of files.keys()) if (await lstat(join(folder, name)).catch(() => false)) kept.push(name)
  const inTheWay = kept.filter((name) => !DISPENSABLE.includes(name))
  if (inTheWay.length > 0) {
    throw new OncewardError('CHANGE_REFUSED', `${folder} already has ${inTheWay.join(', ')}`, {
      remedy: 'Nothing was written. Choose another folder.',
    })
  }

  const created = [...files.keys()].filter((name) => !kept.includes(name))
  try {
    await mkdir(folder, { recursive: true })
    for (const name of created) await writeFile(join(folder, name), files.get(name) as string, { flag: 'wx' })
  } catch (cause) {
    throw new OncewardError('CHANGE_REFUSED', `The project cannot be written: ${messageOf(cause)}`, {
      remedy: 'Choose a folder that this user may write to.',
      cause,
    })
  }
  return { folder, created, kept, packageManager }
}
