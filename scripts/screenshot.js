// Takes the README's picture of the console, from the demo under its own traffic. It needs Chromium.
import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { createInterface } from 'node:readline'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { launchChromium } from '../test/support/browser.js'

const TRAFFIC_MS = 62_000

process.chdir(fileURLToPath(new URL('..', import.meta.url)))
const browser = await launchChromium(process.env.CHROMIUM ?? '/usr/bin/chromium')
const demo = spawn(process.execPath, ['--import', 'tsx', 'packages/examples/demo/main.ts'], {
  // A database of its own, so that no earlier run is in the picture.
  env: { ...process.env, DATABASE_URL: '' },
  stdio: ['ignore', 'pipe', 'inherit'],
})
const ended = once(demo, 'close')

try {
  const url = await new Promise((resolve, reject) => {
    createInterface(demo.stdout).on(
      'line',
      (line) => line.startsWith('Console: ') && resolve(line.split(' ')[1]),
    )
    ended.then(() => reject(new Error('The demo ended before it had a console.')))
  })
  await sleep(TRAFFIC_MS)
  const page = await browser.newPage({ viewport: { width: 1320, height: 1000 }, colorScheme: 'light' })
  await page.goto(`${url}/?pipeline=page-popularity`)
  await page.getByRole('heading', { name: 'Keeping up' }).waitFor()
  const { y, height } = await page.getByRole('region', { name: 'Dataflow' }).boundingBox()
  await page.screenshot({
    path: 'docs/console.png',
    clip: { x: 0, y: 0, width: 1320, height: y + height + 13 },
  })
} finally {
  demo.kill('SIGTERM')
  await Promise.all([ended, browser.close()])
}
