// Bundles the page into dist/web, so that an installed package needs none of the page's libraries.
import { copyFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs'
import { fileURLToPath } from 'node:url'
import { build } from 'esbuild'

const here = (path) => fileURLToPath(new URL(path, import.meta.url))
// In an installation from git, npm has put the libraries at the repository's root.
const installed = (path) =>
  [here(`../node_modules/${path}`), here(`../../../node_modules/${path}`)].find(existsSync)
const FONT = '@fontsource-variable/inter'

await build({
  entryPoints: { console: here('main.tsx') },
  outdir: here('../dist/web'),
  bundle: true,
  minify: true,
  format: 'esm',
  target: 'es2023',
  external: ['*.woff2'],
  legalComments: 'none',
  banner: { js: '/*! The licences of the bundled libraries are in licenses.txt. */' },
})

for (const name of ['index.html', 'icon.svg']) copyFileSync(here(name), here(`../dist/web/${name}`))
copyFileSync(installed(`${FONT}/files/inter-latin-wght-normal.woff2`), here('../dist/web/inter.woff2'))
const licence = (name) => `${name}\n\n${readFileSync(installed(`${name}/LICENSE`), 'utf8')}`
writeFileSync(
  here('../dist/web/licenses.txt'),
  ['preact', 'uplot', '@dagrejs/dagre', FONT].map(licence).join('\n\n'),
)
