import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { buildProgram } from '../dist/commands/program.js'

/** What the parser prints for a command line that ends before any work. */
async function answerTo(line) {
  let text = ''
  const write = (more) => (text += more)
  const mute = (command) => {
    command.exitOverride().configureOutput({ writeOut: write, writeErr: write })
    if (command.commands.length === 0) command.action(() => {})
    command.commands.forEach(mute)
    return command
  }
  await mute(buildProgram())
    .parseAsync(line.split(' '), { from: 'user' })
    .catch(() => {})
  return text
}

test('--version gives the release', async () => {
  const { version } = JSON.parse(readFileSync(new URL('../package.json', import.meta.url), 'utf8'))
  expect(await answerTo('--version')).toBe(`${version}\n`)
})

test.for([
  ['run app.ts --version', "unknown option '--version'"],
  ['dead-letters drop app.ts --topic a --topic b', 'only once'],
  ['dead-letters drop app.ts --stage decode --stage output', 'only once'],
  ['dead-letters drop app.ts --stage decoding', 'Allowed choices'],
  ['dead-letters list app.ts --limit 0x10', 'whole number'],
])('%s is refused', async ([line, reason]) => {
  expect(await answerTo(line)).toContain(reason)
})
