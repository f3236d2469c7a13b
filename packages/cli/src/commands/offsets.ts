import { type OffsetsReport, type OffsetTarget, OncewardError } from '@onceward/core'
import { type Command, Option } from 'commander'
import { each, naturalNumber, target } from '../manage/arguments.ts'
import { changeCommand, withChange } from '../manage/change.ts'
import { pipelineCommand, withPipeline } from '../manage/command.ts'
import { table } from '../manage/text.ts'

interface SetOptions {
  readonly to?: OffsetTarget
  readonly fromGroup?: string
  readonly source?: string[]
  readonly topic?: string[]
  readonly partition?: number[]
  readonly onlyFaulty?: boolean
}

export function addOffsets(program: Command): void {
  const offsets = program.command('offsets').description('show or set where the pipeline reads on')

  pipelineCommand(offsets, 'show', {
    summary: 'show the stored offsets, beside what the sources hold now',
    examples: ['offsets show pipeline.ts'],
  }).action(
    withPipeline(async ({ management }) => {
      const report = await management.offsets.show()
      return { json: report, lines: linesOf(report) }
    }),
  )

  changeCommand(offsets, 'set', {
    summary: 'move the offsets of Kafka sources, and keep the state',
    details: 'Moving back counts records twice, and moving on skips them. It works before the first run too.',
    examples: [
      'offsets set pipeline.ts --to earliest --only-faulty',
      'offsets set pipeline.ts --to 2030-01-31T09:00:00Z --yes',
      'offsets set pipeline.ts --to 1200 --topic payments --partition 3 --yes',
      'offsets set pipeline.ts --from-group old-consumers --yes',
    ],
  })
    .option('--to <target>', 'earliest, latest, an offset, or an ISO 8601 time with its zone', target)
    .addOption(new Option('--from-group <group>', 'take the offsets of a consumer group').conflicts('to'))
    .option('--source <name>', 'only this source (repeatable)', each(String))
    .option('--topic <name>', 'only this topic (repeatable)', each(String))
    .option('--partition <n>', 'only this partition (repeatable)', each(naturalNumber))
    .option(
      '--only-faulty',
      'only partitions that retention has overtaken, or that were recreated or truncated',
    )
    .action(
      withChange<SetOptions>(({ management, options }) => {
        const {
          fromGroup: group,
          source: sources,
          topic: topics,
          partition: partitions,
          onlyFaulty,
        } = options
        const to = group === undefined ? options.to : { group }
        if (to === undefined) throw new OncewardError('INVALID_OPTION', 'Give either --to or --from-group')
        return management.offsets.set({ to, sources, topics, partitions, onlyFaulty })
      }),
    )
}

function linesOf({ partitions, sourceError }: OffsetsReport): string[] {
  const rows = partitions.map(({ source, topic, partition, earliest, offset, end, lag, fault }) => [
    source,
    topic,
    partition,
    earliest,
    offset,
    end,
    lag,
    fault ?? '',
  ])
  return [
    ...table(['SOURCE', 'TOPIC', 'PARTITION', 'EARLIEST', 'OFFSET', 'END', 'LAG', 'FAULT'], rows),
    ...(partitions.every(({ offset }) => offset === null)
      ? ['The store holds no offsets of this pipeline yet.']
      : []),
    ...(sourceError ? [`The source could not be asked: ${sourceError.message}`] : []),
  ]
}
