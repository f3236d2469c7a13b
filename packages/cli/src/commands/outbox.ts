import type { Command } from 'commander'
import { changeCommand, withChange } from '../manage/change.ts'
import { pipelineCommand, withPipeline } from '../manage/command.ts'
import { table } from '../manage/text.ts'

export function addOutbox(program: Command): void {
  const outbox = program
    .command('outbox')
    .description('list or drop committed output that waits for delivery')

  pipelineCommand(outbox, 'list', {
    summary: 'list the oldest 100 entries of each output',
    examples: ['outbox list pipeline.ts'],
  }).action(
    withPipeline(async ({ management }) => {
      const { entries } = await management.outbox.list()
      const rows = entries.map(({ output, token, bytes, createdAt }) => [output, token, bytes, createdAt])
      const lines =
        rows.length > 0 ? table(['OUTPUT', 'TOKEN', 'BYTES', 'COMMITTED'], rows) : ['The outbox is empty.']
      return { json: { entries }, lines }
    }),
  )

  changeCommand(outbox, 'drop', {
    summary: 'give up entries that cannot be delivered, or are known to have arrived',
    examples: ['outbox drop pipeline.ts 0b9d6c1e-52f4-4c53-9a4e-7d1f3a8c2e60 --yes'],
  })
    .argument('<tokens...>', 'as outbox list or an error gives them')
    .action(withChange(({ management, args }) => management.outbox.drop(args)))
}
