import { spawnSync } from 'node:child_process'
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { afterAll, beforeAll, expect, test } from 'vitest'
import { repositoryPath } from '../support/worker.js'

const folder = repositoryPath('test/types/generated')
const pages = ['README.md', ...readdirSync(repositoryPath('docs')).map((name) => `docs/${name}`)]
const read = (page) => readFileSync(repositoryPath(page), 'utf8')
const samples = pages.flatMap((page) =>
  [...read(page).matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], index) => [
    `${page.replace(/\W/g, '-')}-${index}`,
    // The tutorial's project is installed from git, and has a pipeline file of its own.
    code.replaceAll("from 'onceward/", "from '@onceward/").replace("import app from './pipeline.ts'", ''),
  ]),
)

const sourceFiles = readdirSync(repositoryPath('packages'))
  .map((name) => `packages/${name}/src`)
  .filter((source) => existsSync(repositoryPath(source)))
  .flatMap((source) =>
    readdirSync(repositoryPath(source), { recursive: true }).map((file) => `${source}/${file}`),
  )
  .filter((file) => file.endsWith('.ts'))
/** The code of each fenced block that follows an `@example` tag in a doc comment. */
const examples = sourceFiles.flatMap((file) =>
  [...read(file).matchAll(/@example.*\n *\* ```ts\n([\s\S]*?)^ *\* ```$/gm)].map(([, code], index) => [
    `example-${file.replace(/\W/g, '-')}-${index}`,
    code.replace(/^ *\* ?/gm, ''),
  ]),
)

/** Wrong code, and what its error must say. */
const MISUSES = [
  [`payments.reduceByKey((a) => a)`, /is not assignable to method's 'this' of type 'KeyedStream</],
  [`payments.map((payment) => payment.cent)`, /Did you mean 'cents'/],
  [
    `payments.map((payment) => payment.id).keyBy((id) => new Set([id]))`,
    /'Set<string>' is not assignable to type .*Key|=> Set<string>' is not assignable/,
  ],
  [`payments.window('w', { length: '10 minutes' })`, /'"10 minutes"' is not assignable/],
  [
    `payments.to((await import('@onceward/sink-postgres')).table('t').upsert({ key: ['acount'] }))`,
    /'"acount"' is not assignable.*"account"/,
  ],
  [
    `payments.keyBy((payment) => payment.id).to((await import('@onceward/sink-postgres')).table('t').changes({ key: ['id'], columns: ['cent'] }))`,
    /'"cent"' is not assignable.*"cents"/,
  ],
  [
    `payments.map((value) => ({ key: { id: value.id }, value: value.cents ? value : null })).to((await import('@onceward/sink-postgres')).table('t').changes({ key: ['ID'] }))`,
    /'"ID"' is not assignable to type '"id"'/,
  ],
]

let errors
beforeAll(() => {
  rmSync(folder, { recursive: true, force: true })
  mkdirSync(folder)
  for (const [name, code] of [
    ...samples,
    ...examples,
    ...MISUSES.map(([code], index) => [`misuse-${index}`, code]),
  ]) {
    writeFileSync(`${folder}/${name}.ts`, `${code}\nexport {}\n`)
  }
  const tsc = [
    repositoryPath('node_modules/typescript/bin/tsc'),
    '--project',
    repositoryPath('test/types'),
    '--pretty',
    'false',
  ]
  errors = spawnSync(process.execPath, tsc, { encoding: 'utf8' })
    .stdout.split(/\n(?! )/)
    .filter(Boolean)
}, 120_000)
afterAll(() => rmSync(folder, { recursive: true }))

test("the docs' samples compile, and types flow through a long chain", () => {
  expect(samples.length).toBeGreaterThan(10)
  expect(errors.filter((error) => !/generated.(misuse|example)-/.test(error))).toEqual([])
})

test('every @example in the source is found, and compiles', () => {
  const tags = sourceFiles.flatMap((file) => read(file).match(/@example\b/g) ?? [])
  expect(examples.length).toBeGreaterThan(30)
  expect(examples.length).toBe(tags.length)
  expect(errors.filter((error) => /generated.example-/.test(error))).toEqual([])
})

test.for(MISUSES.map((misuse, index) => [...misuse, index]))(
  '%s gives a readable error',
  ([, message, index]) => {
    const [headline] = errors.find((error) => error.includes(`misuse-${index}.ts`)).split('\n')
    expect(headline).toMatch(message)
    expect(headline.length).toBeLessThan(300)
  },
)

test('docs/errors.md lists exactly the codes that exist', () => {
  const codesIn = (text, pattern) => [...text.matchAll(pattern)].map(([, code]) => code).sort()
  expect(codesIn(read('docs/errors.md'), /^\| `([A-Z_]+)`/gm)).toEqual(
    codesIn(read('packages/core/src/shared/errors.ts'), /^ {2}([A-Z_]+): (?:true|false)/gm),
  )
})
