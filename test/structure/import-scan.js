import { execFileSync } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { posix } from 'node:path'
import { PACKAGES } from './packages.js'

const IMPORT = /(?:\bfrom |^import |\b(?:import|require)\(\s*)'([^'\s$]+)'/gm

/** The `@example` of a doc comment has imports too, which are not the file's own. */
const codeOf = (path) => readFileSync(path, 'utf8').replace(/^ *\* .*$/gm, '')

/** The TypeScript files of a package, relative to its folder. */
export function sourceFiles(name) {
  const { folder } = PACKAGES.find((each) => each.name === name)
  return execFileSync('git', ['ls-files', '--cached', '--others', '--exclude-standard', '*.ts', '*.tsx'], {
    cwd: folder,
    encoding: 'utf8',
  })
    .split('\n')
    .filter((file) => file && !file.startsWith('template/') && existsSync(`${folder}/${file}`))
}

/**
 * Every import in the packages' TypeScript, type imports included. `name` is the package, and `file` is relative to
 * it. A relative import has a `path` within the package. An import of another package has a `sibling` and an `entry`.
 */
export const imports = PACKAGES.flatMap(({ name, folder }) =>
  sourceFiles(name).flatMap((file) =>
    [...codeOf(`${folder}/${file}`).matchAll(IMPORT)].map(([, target]) => {
      const [, sibling, entry] = /^@onceward\/([^/]+)(.*)/.exec(target) ?? []
      const path = target.startsWith('.') ? posix.join(posix.dirname(file), target) : undefined
      return { name, file, target, sibling, entry, path }
    }),
  ),
)

/** Describes each import for which `offends` is true. */
export const offenders = (offends) =>
  imports.filter(offends).map(({ name, file, target }) => `${name}/${file} imports ${target}`)
