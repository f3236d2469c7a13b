import { mkdtempSync, readFileSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { CompilerState, Extractor, ExtractorConfig } from '@microsoft/api-extractor'
import { PACKAGES } from './packages.js'

const ENTRY_POINTS = PACKAGES.flatMap(({ name, folder, manifest }) =>
  Object.entries(manifest.exports ?? {})
    .filter(([subpath, target]) => target.types && subpath !== './internal')
    .map(([subpath, { types }]) => ({
      name: name + subpath.slice(1).replace('/', '-'),
      folder,
      types: join(folder, types),
    })),
)

const configOf = ({ name, folder, types }, reportFolder) =>
  ExtractorConfig.prepare({
    packageJsonFullPath: join(folder, 'package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: types,
      // source-kafka exports the types of the connection options, which the internal kafka-client declares.
      bundledPackages: name === 'source-kafka' ? ['@onceward/kafka-client'] : [],
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: {
            module: 'nodenext',
            target: 'es2023',
            strict: true,
            skipLibCheck: true,
            types: ['node'],
          },
          files: [types],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: name,
        reportVariants: ['public'],
        reportFolder,
        reportTempFolder: reportFolder,
        includeForgottenExports: true,
      },
    },
  })

/** API Extractor leaves out `@internal` members, but still lists the unexported types that only they use. */
function reachable(report) {
  const blocks = report.split('\n\n').filter((block) => block.startsWith('// @public'))
  const nameOf = (block) => /^(?:class|const|function|interface|type) (\w+)/m.exec(block)?.[1]
  const kept = new Set(blocks.filter((block) => /^export /m.test(block)))
  for (const user of kept)
    for (const block of blocks)
      if (new RegExp(`\\b${nameOf(block)}\\b`).test(user) && nameOf(block)) kept.add(block)
  return `${blocks
    .filter((block) => kept.has(block))
    .join('\n\n')
    .replace(/^\/\/ @public\n/gm, '')}\n`
}

/** The declarations behind each public entry point, from the built packages, as `[name, report]`. */
export function apiReports() {
  const folder = mkdtempSync(join(tmpdir(), 'onceward-api-'))
  try {
    const compilerState = CompilerState.create(configOf(ENTRY_POINTS[0], folder), {
      additionalEntryPoints: ENTRY_POINTS.map(({ types }) => types),
    })
    return ENTRY_POINTS.map((entry) => {
      Extractor.invoke(configOf(entry, folder), {
        compilerState,
        localBuild: true,
        messageCallback(message) {
          message.handled = message.logLevel !== 'error'
        },
      })
      return [entry.name, reachable(readFileSync(join(folder, `${entry.name}.public.api.md`), 'utf8'))]
    })
  } finally {
    rmSync(folder, { recursive: true })
  }
}
