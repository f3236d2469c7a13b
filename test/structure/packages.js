import { readdirSync, readFileSync } from 'node:fs'
import { repositoryPath } from '../support/worker.js'

/** Each folder of `packages/`, with its manifest. */
export const PACKAGES = readdirSync(repositoryPath('packages')).map((name) => {
  const folder = repositoryPath(`packages/${name}`)
  return { name, folder, manifest: JSON.parse(readFileSync(`${folder}/package.json`, 'utf8')) }
})
