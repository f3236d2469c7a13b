import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { checkPackage, Package } from '@arethetypeswrong/core'
import { publint } from 'publint'
import { formatMessage } from 'publint/utils'
import { expect } from 'vitest'
import { repositoryPath } from '../support/worker.js'
import { root } from './workbench.js'

export const TYPESCRIPT_7 = repositoryPath('node_modules/typescript/bin/tsc')
export const TYPESCRIPT_5 = repositoryPath('test/node_modules/typescript-5/bin/tsc')

const entryPoints = (prefix) => Object.keys(root.exports).map((subpath) => prefix + subpath.slice(2))

/** `require()` and `import` give the very same module, for every entry point. */
export async function expectRequireWorks(project, prefix) {
  const script = `for (const name of ${JSON.stringify(entryPoints(prefix))}) {
    const required = require(name)
    import(name).then((imported) => console.log(imported === required && Object.keys(imported).length > 0))
  }`
  const stdout = await project.run('node', ['--eval', script])
  expect(stdout).toBe('true\n'.repeat(entryPoints(prefix).length))
}

/** Compiles all entry points and a pipeline, with the libraries' declarations checked too. */
export async function expectTypesResolve(project, prefix, compiler, compilerOptions) {
  const code = [
    readFileSync(repositoryPath('packages/cli/template/pipeline.ts'), 'utf8').replaceAll(
      '@onceward/',
      prefix,
    ),
    ...entryPoints(prefix).map((name, index) => `export * as entry${index} from '${name}'`),
    '// @ts-expect-error It would pass if the types were lost.',
    "app.from(kafka({ brokers: '', topics: [], value: json(Order) })).values().map((order) => order.cent)",
  ].join('\n')
  // Only `nodenext` tells the two kinds of module apart.
  const files = compilerOptions.module === 'nodenext' ? ['types.mts', 'types.cts'] : ['types.ts']
  const options = { target: 'es2023', lib: ['es2023'], types: ['node'], strict: true, skipLibCheck: false }
  project.write({
    ...Object.fromEntries(files.map((name) => [name, code])),
    'types.json': { files, compilerOptions: { ...options, noEmit: true, ...compilerOptions } },
  })
  await project.run('node', [compiler, '--project', 'types.json'])
}

const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name).slice(folder.length + 1))
    .filter((name) => !name.startsWith('node_modules'))

/** Checks an installed package's files, and runs publint with its suggestions too. */
export async function expectWellFormed(folder) {
  const files = filesIn(folder)
  expect(files).toContain('LICENSE')
  expect(files.filter((name) => /tsbuildinfo|^test\//.test(name))).toEqual([])
  const sources = files
    .filter((name) => name.endsWith('.js.map'))
    .map((name) => join(folder, name))
    .flatMap((map) =>
      JSON.parse(readFileSync(map, 'utf8')).sources.map((source) => join(dirname(map), source)),
    )
  expect(sources.length).toBeGreaterThan(0)
  expect(sources.filter((source) => !existsSync(source))).toEqual([])

  const { messages, pkg } = await publint({ pkgDir: folder, pack: false, strict: true })
  expect(messages.map((message) => formatMessage(message, pkg))).toEqual([])
}

/**
 * are-the-types-wrong under all four resolutions. `CJSResolvesToESM` is what it says of every package that has only
 * ES modules, since it does not know that Node can require them. `expectRequireWorks` shows that Node does.
 */
export async function expectTypesRight(folder) {
  const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
  const files = filesIn(folder).map((file) => [
    `/node_modules/${name}/${file}`,
    readFileSync(join(folder, file)),
  ])
  const { types, problems } = await checkPackage(new Package(Object.fromEntries(files), name, version))
  expect(types).toEqual({ kind: 'included' })
  expect(problems.filter(({ kind }) => kind !== 'CJSResolvesToESM')).toEqual([])
}
