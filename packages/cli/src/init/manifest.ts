import { basename } from 'node:path'
import type { Origin } from './origin.ts'

/** The `package.json` of a new project. */
export function manifestOf(folder: string, origin: Origin): object {
  const words = basename(folder)
    .toLowerCase()
    .match(/[a-z\d]+/g)
  const name = words?.join('-').slice(0, 200) ?? 'pipeline'
  return {
    // A project cannot depend on a package of its own name.
    name: name === 'onceward' ? 'pipeline' : name,
    private: true,
    type: 'module',
    engines: { node: '>=20.19' },
    scripts: {
      start: 'onceward run pipeline.ts',
      doctor: 'onceward doctor pipeline.ts',
      test: 'tsc && vitest run',
    },
    dependencies: { ...origin.dependencies, zod: '^4.6.7' },
    devDependencies: {
      ...origin.devDependencies,
      '@types/node': '^20.19.0',
      typescript: '^7.0.2',
      vitest: '^4.1.12',
    },
  }
}
