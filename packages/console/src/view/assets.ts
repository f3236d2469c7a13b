import { readFile } from 'node:fs/promises'
import type { Route, Routes } from '../server/route.ts'

const asset = (name: string, type: string): Route => ({
  answer: async () => ({ type, body: await readFile(new URL(`../web/${name}`, import.meta.url)) }),
})

/** What `web/build.js` has made. */
export const ASSETS: Routes = {
  '/': asset('index.html', 'text/html; charset=utf-8'),
  '/console.js': asset('console.js', 'text/javascript; charset=utf-8'),
  '/console.css': asset('console.css', 'text/css; charset=utf-8'),
  '/inter.woff2': asset('inter.woff2', 'font/woff2'),
  '/icon.svg': asset('icon.svg', 'image/svg+xml'),
}
