import type { Change, Management, StateEntry, StateListOptions, StateSetOptions } from '@onceward/core'
import { encodeJson, stringifyTagged } from '@onceward/core/internal'
import type { Command } from 'commander'
import { FAILURE } from '../exit.ts'
import { naturalNumber } from '../manage/arguments.ts'
import { changeCommand, withChange } from '../manage/change.ts'
import { chooseKey, readingsOf } from '../manage/choose-key.ts'
import { type Answer, pipelineCommand, withPipeline } from '../manage/command.ts'
import { parseValue } from '../manage/parse-value.ts'
import { showState } from '../manage/show-state.ts'
import { table } from '../manage/text.ts'

const OPERATOR = "the operator's name"
const KEY = 'JSON, as state list shows it, or plain text'

export function addState(program: Command): void {
  const state = program.command('state').description("read, change, rename or drop operators' state")

  pipelineCommand(state, 'list', {
    summary: 'list the operators that have state, or the keys of one',
    examples: ['state list pipeline.ts', 'state list pipeline.ts balance --limit 20'],
  })
    .argument('[operator]', OPERATOR)
    .option('--limit <n>', 'keys on a page (default: 100)', naturalNumber)
    .option('--after <cursor>', 'go on after the page that gave this cursor')
    .action(
      withPipeline<StateListOptions>(({ management, args: [name], options: { limit, after } }) =>
        name === undefined ? listTables(management) : listKeys(management, name, { limit, after }),
      ),
    )

  pipelineCommand(state, 'get', {
    summary: 'show the state of one key',
    details: 'It exits with 1 if the key has none.',
    examples: ['state get pipeline.ts balance alice', `state get pipeline.ts visits '["alice",7]'`],
  })
    .argument('<operator>', OPERATOR)
    .argument('<key>', KEY)
    .action(withPipeline(({ management, args: [name = '', key = ''] }) => get(management, name, key)))

  changeCommand(state, 'set', {
    summary: 'replace or add the state of one key',
    details: 'Outputs are not rewritten. Put -- before a value that starts with a minus sign.',
    examples: [
      'state set pipeline.ts balance alice 1250n --yes',
      `state set pipeline.ts carts bob '{ items: 2, since: 2030-01-31T09:00:00.000Z }'`,
    ],
  })
    .argument('<operator>', OPERATOR)
    .argument('<key>', KEY)
    .argument('<value>', 'as state get shows it, with or without --json')
    .option('--encoded', "the value is the text or bytes that the operator's codec stores")
    .option('--change-type', 'allow other types than those stored')
    .action(
      withChange<StateSetOptions>(
        async ({ management, args: [name = '', key = '', text = ''], options: { encoded, changeType } }) => {
          const value = parseValue(text)
          const chosen = await chooseKey(management, name, key)
          return management.state.set(name, chosen, value, { encoded, changeType })
        },
      ),
    )

  changeCommand(state, 'delete', {
    summary: 'delete the state of one key, with its timers',
    details: 'Outputs are not rewritten.',
    examples: ['state delete pipeline.ts balance alice --yes'],
  })
    .argument('<operator>', OPERATOR)
    .argument('<key>', KEY)
    .action(withChange(({ management, args: [name = '', key = ''] }) => previewDelete(management, name, key)))

  changeCommand(state, 'rename', {
    summary: 'hand state over to an operator that was renamed',
    examples: ['state rename pipeline.ts balance total --yes'],
  })
    .argument('<from>', 'its name in the store')
    .argument('<to>', 'its name in the new code')
    .action(withChange(({ management, args: [from = '', to = ''] }) => management.state.rename(from, to)))

  changeCommand(state, 'drop', {
    summary: 'delete the state of one operator, and keep the offsets',
    examples: ['state drop pipeline.ts balance --yes'],
  })
    .argument('<operator>', OPERATOR)
    .action(withChange(({ management, args: [name = ''] }) => management.state.drop(name)))
}

async function listTables(management: Management): Promise<Answer> {
  const { tables } = await management.state.list()
  const rows = tables.map(({ name, kind, version, keys, conflict }) => [
    name,
    kind,
    version,
    keys,
    conflict ?? '',
  ])
  const lines =
    rows.length > 0 ? table(['NAME', 'KIND', 'VERSION', 'KEYS', 'CONFLICT'], rows) : ['There is no state.']
  return { json: { tables }, lines }
}

async function listKeys(management: Management, name: string, options: StateListOptions): Promise<Answer> {
  const { entries, next } = await management.state.list(name, options)
  const rows = entries.map(({ key, value }) => [
    stringifyTagged(key),
    showState(value, Number.POSITIVE_INFINITY),
  ])
  return {
    json: { entries: entries.map(asJson), next },
    lines: [...table(['KEY', 'VALUE'], rows), ...(next ? [`There are more: add --after ${next}`] : [])],
  }
}

async function get(management: Management, name: string, text: string): Promise<Answer> {
  for (const key of readingsOf(text)) {
    const entry = await management.state.get(name, key)
    if (entry) return { json: { entry: asJson(entry) }, lines: showState(entry.value, 100).split('\n') }
  }
  return { json: { entry: null }, lines: [`'${name}' has no state for the key ${text}.`], exitCode: FAILURE }
}

/**
 * The text may name two keys, such as 42 and '42'. `chooseKey` would miss a key that has timers and no value, so this
 * previews the deletion of the first key, and takes the second if nothing would be deleted.
 */
async function previewDelete({ state }: Management, name: string, text: string): Promise<Change> {
  const [first, second] = readingsOf(text)
  const change = await state.delete(name, first)
  return change.effects.length > 0 || second === undefined ? change : state.delete(name, second)
}

const asJson = (entry: StateEntry): object => ({ ...entry, key: plain(entry.key), value: plain(entry.value) })

/**
 * Converts a value to the store's JSON notation. That notation cannot express the class instances that a codec may
 * return, so those fall back to ordinary JSON, and then to text.
 */
function plain(value: unknown): unknown {
  for (const write of [stringifyTagged, encodeJson]) {
    try {
      return JSON.parse(write(value))
    } catch {}
  }
  return showState(value, Number.POSITIVE_INFINITY)
}
