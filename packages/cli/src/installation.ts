import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'

/** The parts of a `package.json` that are read here. */
export interface Manifest {
  readonly version?: string
  readonly dependencies?: Readonly<Record<string, string>>
  readonly devDependencies?: Readonly<Record<string, string>>
  readonly peerDependencies?: Readonly<Record<string, string>>
}

/** The folder of this package. */
export const CLI_FOLDER = dirname(dirname(fileURLToPath(import.meta.url)))

export function manifestIn(folder: string): Manifest | undefined {
  const file = join(folder, 'package.json')
  return existsSync(file) ? JSON.parse(readFileSync(file, 'utf8').trimStart()) : undefined
}

/** Whether Onceward was installed as the single package `onceward`, whose parts have no manifests of their own. */
export const isAllInOne = (): boolean => !existsSync(join(CLI_FOLDER, 'package.json'))

/** The prefix of `core` or `source-kafka` in a user's import: `onceward/` or `@onceward/`. */
export const importPrefix = (): string => (isAllInOne() ? 'onceward/' : '@onceward/')

/** The release that is installed. */
export const ownVersion = (): string =>
  manifestIn(isAllInOne() ? join(CLI_FOLDER, '../..') : CLI_FOLDER)?.version ?? 'unknown'
