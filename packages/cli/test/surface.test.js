import { expect, test } from 'vitest'
import { buildProgram } from '../dist/commands/program.js'

function linesOf(command, path) {
  const args = command.registeredArguments.map((each) => {
    const name = each.name() + (each.variadic ? '...' : '')
    return each.required ? `<${name}>` : `[${name}]`
  })
  const flags = command.options.map(({ flags, argChoices, defaultValue, hidden }) =>
    [flags, argChoices?.join('|'), defaultValue && `= ${defaultValue}`, hidden && '(hidden)']
      .filter(Boolean)
      .join(' '),
  )
  return [
    [path, ...args].join(' '),
    ...flags.sort().map((flag) => `  ${flag}`),
    ...command.commands.flatMap((each) => linesOf(each, `${path} ${each.name()}`)),
  ]
}

// Scripts rest on these. A line may be added to the file, but none changed or removed.
test('the commands and their flags stay as they are', async () => {
  await expect(`${linesOf(buildProgram(), 'onceward').join('\n')}\n`).toMatchFileSnapshot('surface.txt')
})
