import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'

const OWN_IMPORTS = /^import (?!type\b)[^'"]*['"](@?onceward\/[\w/-]+)['"]/gm

/**
 * Loads the packages of Onceward that a file imports, while Node still does so alone. Behind tsx's hooks each of
 * their modules costs two trips to another thread, about a fifth of the ledger's start on Node 20.
 * Loading them has no side effects, so the order does not matter.
 */
export async function preloadOwnPackages(path: string): Promise<void> {
  const { resolve } = createRequire(path)
  for (const [, name = ''] of readFileSync(path, 'utf8').matchAll(OWN_IMPORTS)) {
    try {
      const entry = resolve(name)
      if (entry.endsWith('.js')) await import(pathToFileURL(entry).href)
    } catch {
      // The file's own import reports it.
    }
  }
}
