import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'

const OWN_IMPORTS = /^import (?!type\b)[^'"]*['"](@?onceward\/[\w/-]+)['"]/gm

/**
 * Loads the Onceward packages that a file imports, before tsx is registered. Once tsx's hooks are in place, each
 * module costs two round trips to another thread, which is about a fifth of the ledger example's start-up on Node 20.
 * Loading these packages has no side effects, so the order does not matter.
 */
export async function preloadOwnPackages(path: string): Promise<void> {
  const { resolve } = createRequire(path)
  for (const [, name = ''] of readFileSync(path, 'utf8').matchAll(OWN_IMPORTS)) {
    try {
      const entry = resolve(name)
      if (entry.endsWith('.js')) await import(pathToFileURL(entry).href)
    } catch {
      // The error is reported later, when the pipeline file itself imports the package.
    }
  }
}
