import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs'
import { join, relative } from 'node:path'
import { ROOT } from './run.js'

export const isOurs = (name) => name.startsWith('@onceward/')

/** The packages that users get. `name` is without the scope. */
export const packages = readdirSync(join(ROOT, 'packages'))
  .map((name) => ({ name, folder: join(ROOT, 'packages', name) }))
  .filter(({ folder }) => existsSync(join(folder, 'package.json')))
  .map((each) => ({ ...each, manifest: JSON.parse(readFileSync(join(each.folder, 'package.json'), 'utf8')) }))
  .filter(({ manifest }) => !manifest.private)

/** Copies what a built package ships, but for its manifest. */
export function copyFiles({ folder, manifest }, destination) {
  const filter = (path) => !path.endsWith('.tsbuildinfo') && !isStale(folder, relative(folder, path))
  for (const entry of manifest.files) {
    cpSync(join(folder, entry), join(destination, entry), { recursive: true, filter })
  }
}

/** The compiler never deletes the output of a source file that is gone. */
function isStale(folder, path) {
  const [, stem] = /^dist[\\/](.*)\.(?:d\.ts|js|js\.map)$/.exec(path) ?? []
  const isCompiled = stem !== undefined && existsSync(join(folder, 'dist', `${stem}.js.map`))
  return isCompiled && !existsSync(join(folder, 'src', `${stem}.ts`))
}
