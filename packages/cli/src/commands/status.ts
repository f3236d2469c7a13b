import type { PipelineStatus } from '@onceward/core'
import type { Command } from 'commander'
import { pipelineCommand, withPipeline } from '../manage/command.ts'
import { type Cell, table } from '../manage/text.ts'

export function addStatus(program: Command): void {
  pipelineCommand(program, 'status', {
    summary: 'show whether a pipeline keeps up',
    details: 'It exits with 0 whenever the store answers, whatever state the pipeline or Kafka is in.',
    examples: ['status pipeline.ts', 'status pipeline.ts --json'],
  }).action(
    withPipeline(async ({ management }) => {
      const status = await management.status()
      return { json: status, lines: linesOf(status) }
    }),
  )
}

const count = (value: number | bigint): string => value.toLocaleString('en-US', { maximumFractionDigits: 0 })

const AGES = [
  [86_400, 'd'],
  [3600, 'h'],
  [60, 'min'],
] as const

function when(time: Date): string {
  const seconds = Math.max(0, (Date.now() - time.getTime()) / 1000)
  const [size, unit] = AGES.find(([size]) => seconds >= size) ?? [1, 's']
  return `${time.toISOString()} (${Math.floor(seconds / size)} ${unit} ago)`
}

function linesOf(status: PipelineStatus): string[] {
  const { pipeline, diagnosis, lag, sourceError, workers, pausedAt, lastCommitAt, lastError, outbox } = status
  const headline = `${pipeline}: ${diagnosis}`
  const source: Cell[][] = sourceError ? [['Source', sourceError.message]] : []
  if (!status.hasRun) return [headline, ...table(undefined, source)]

  const faulty = status.partitions.filter(({ fault }) => fault)
  const rows: (Cell[] | false | null)[] = [
    ['Lag', lag === null ? 'unknown' : count(lag)],
    ...source,
    faulty.length > 0 && [
      'Faults',
      `${faulty.length} of the partitions cannot be read on. See onceward offsets show.`,
    ],
    ['Rate', `${count(status.recordsPerSecond)} records/s`],
    ['Last commit', lastCommitAt ? when(lastCommitAt) : 'none'],
    pausedAt && ['Paused', when(pausedAt)],
    workers.length === 0 && ['Workers', 'none'],
    ...workers.map(({ host, pid, state, partitions }, index) => [
      index === 0 ? 'Workers' : '',
      `${host}:${pid} ${state}, partitions: ${partitions}`,
    ]),
    ['Dead letters', count(status.deadLetters)],
    ['Gaps', count(status.gaps)],
    ['Outbox', outbox.oldestAt ? `${count(outbox.entries)}, since ${when(outbox.oldestAt)}` : 'empty'],
    ['Generation', status.generation],
    lastError && ['Last error', `${when(lastError.at)} ${lastError.code}: ${lastError.message}`],
  ]
  return [headline, '', ...table(undefined, rows.filter(Array.isArray))]
}
