import type { DeadLetterDetails, DeadLetterFilter, DeadLetterListOptions, ReplayResult } from '@onceward/core'
import { abbreviate } from '@onceward/core/internal'
import { type Command, InvalidArgumentError, Option } from 'commander'
import { FAILURE } from '../exit.ts'
import { choiceOnce, naturalNumber, once } from '../manage/arguments.ts'
import { bytesAsJson, bytesAsLines } from '../manage/bytes.ts'
import { applyOrShow, changeCommand, withChange } from '../manage/change.ts'
import { type Answer, type Invocation, pipelineCommand, withPipeline } from '../manage/command.ts'
import { table } from '../manage/text.ts'

type FilterOptions = Omit<DeadLetterFilter, 'ids'> & { readonly id?: bigint[] }

function idOf(text: string): bigint {
  if (/^\d{1,18}$/.test(text)) return BigInt(text)
  throw new InvalidArgumentError('An id is a whole number, as `dead-letters list` shows it.')
}

const withFilters = (command: Command): Command =>
  command
    .option('--id <ids>', 'only these, such as 4,7; may be repeated', (text: string, ids: bigint[] = []) => [
      ...ids,
      ...text.split(',').map(idOf),
    ])
    .addOption(
      choiceOnce(new Option('--stage <stage>', 'only those that failed there'), [
        'decode',
        'process',
        'output',
      ]),
    )
    .option('--operator <name>', 'only those that failed in this source, operator or output', once(String))
    .option('--topic <topic>', 'only those of this topic', once(String))

const filterOf = ({ id: ids, stage, operator, topic }: FilterOptions): DeadLetterFilter => ({
  ids,
  stage,
  operator,
  topic,
})

export function addDeadLetters(program: Command): void {
  const group = program.command('dead-letters').summary('list, show, drop or replay bad records')

  withFilters(
    pipelineCommand(group, 'list', {
      summary: 'list dead letters with their errors, oldest first',
      examples: ['dead-letters list pipeline.ts', 'dead-letters list pipeline.ts --stage decode --after 50'],
    }),
  )
    .option('--after <id>', 'start after this id', idOf)
    .option('--limit <n>', 'list at most n (default: 50)', naturalNumber)
    .action(withPipeline(list))

  pipelineCommand(group, 'show', {
    summary: 'show one dead letter with its key, value and headers',
    details:
      'Control characters are spelt out, and what is not text is shown in hex. --json has the exact bytes.',
    examples: [
      'dead-letters show pipeline.ts 7',
      'dead-letters show pipeline.ts 7 --json | jq -r .value.base64',
    ],
  })
    .argument('<id>', 'as `dead-letters list` shows it', idOf)
    .action(
      withPipeline(async ({ management, args }) =>
        show(await management.deadLetters.show(BigInt(args[0] ?? ''))),
      ),
    )

  withFilters(
    changeCommand(group, 'drop', {
      summary: 'delete dead letters for good: all, or those that match',
      examples: ['dead-letters drop pipeline.ts --id 4,7 --yes'],
    }),
  ).action(
    withChange<FilterOptions>(({ management, options }) => management.deadLetters.drop(filterOf(options))),
  )

  withFilters(
    changeCommand(group, 'replay', {
      summary: 'put dead letters through the pipeline again, each exactly once',
      details:
        'Deploy the fix first: running workers replay with their own code. If none is running, this command runs the file, for the letters alone. It exits with 1 unless all that match have passed.',
      examples: ['dead-letters replay pipeline.ts', 'dead-letters replay pipeline.ts --stage decode --yes'],
    }),
  )
    .option('--cancel', 'take letters that still wait for their replay off the queue')
    .action(withPipeline(replay))
}

async function list({
  management,
  options,
}: Invocation<FilterOptions & DeadLetterListOptions>): Promise<Answer> {
  const { after, limit } = options
  const page = await management.deadLetters.list({ ...filterOf(options), after, limit })
  const { total, letters, next } = page
  const rows = letters.map(({ id, createdAt, topic, partition, offset, stage, operator, queued, error }) => [
    id,
    createdAt,
    topic,
    partition,
    offset,
    stage,
    operator,
    `${queued ? '(queued for replay) ' : ''}${abbreviate(error, 100)}`,
  ])
  const headings = ['ID', 'SINCE', 'TOPIC', 'PARTITION', 'OFFSET', 'STAGE', 'OPERATOR', 'ERROR']
  const more = `${letters.length} of ${total}. For later ones, add --after ${next}.`
  return {
    json: page,
    lines:
      rows.length > 0 ? [...table(headings, rows), ...(next === null ? [] : [more])] : ['No dead letters.'],
  }
}

function show({ key, value, headers, ...letter }: DeadLetterDetails): Answer {
  const { id, generation, source, topic, partition, offset, timestamp, stage, operator, error } = letter
  const time = new Date(timestamp)
  return {
    json: {
      ...letter,
      key: bytesAsJson(key),
      value: bytesAsJson(value),
      headers: headers.map((header) => ({ name: String(header.name), value: bytesAsJson(header.value) })),
    },
    lines: [
      ...table(undefined, [
        ['Id', id],
        ['Since', letter.createdAt],
        ['Generation', generation],
        ['Record', `${source}, topic ${topic}, partition ${partition}, offset ${offset}`],
        ['Timestamp', timestamp < 0 ? undefined : Number.isNaN(time.getTime()) ? timestamp : time],
        ['Failed', `at the stage ${stage}, in ${operator}`],
        ['Error', error],
        ['Last replay', letter.queued ? 'queued' : letter.replayedAt],
      ]),
      ...headers.flatMap((header) => bytesAsLines(`Header ${header.name}`, header.value)),
      ...bytesAsLines('Key', key),
      ...bytesAsLines('Value', value),
    ],
  }
}

async function replay({
  management: { deadLetters },
  options,
}: Invocation<FilterOptions & { cancel?: boolean; yes?: boolean }>): Promise<Answer> {
  const filter = filterOf(options)
  if (options.cancel) return applyOrShow(await deadLetters.cancelReplay(filter), options.yes)
  const preview = { ...(await deadLetters.replay(filter)), result: null }
  const answer = await applyOrShow(preview, options.yes)
  const { skipped, result } = answer.json as { skipped: number; result: ReplayResult | null }
  const unfinished = skipped + (result ? result.failed + result.waiting + result.cancelled : 0)
  return {
    ...answer,
    lines: [...answer.lines, ...(result ? resultLines(result) : [])],
    exitCode: answer.exitCode || (unfinished > 0 ? FAILURE : 0),
  }
}

function resultLines({ passed, failed, waiting, cancelled, ranHere }: ReplayResult): string[] {
  const doubt = ranHere ? '' : ' Do the workers run the fix?'
  return [
    ...(passed + failed > 0 ? [`Replayed by ${ranHere ? 'this command' : 'the running workers'}.`] : []),
    `Passed and removed: ${passed}.`,
    ...(failed > 0 ? [`Failed again: ${failed}. \`dead-letters list\` has the new errors.${doubt}`] : []),
    ...(cancelled > 0 ? [`Taken off the queue by another command: ${cancelled}.`] : []),
    ...(waiting > 0
      ? [`Still queued: ${waiting}. The next worker that reads their partition replays them.`]
      : []),
  ]
}
