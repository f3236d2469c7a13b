import type { ResetOptions } from '@onceward/core'
import type { Command } from 'commander'
import { target } from '../manage/arguments.ts'
import { changeCommand, withChange } from '../manage/change.ts'

export function addReset(program: Command): void {
  changeCommand(program, 'reset', {
    summary: 'delete all state and read the input again, as a new generation',
    details: 'Running workers start the rebuild at once. To clear outputs yourself, pause first.',
    examples: ['reset pipeline.ts --empty-tables', 'reset pipeline.ts --to 2030-01-01 --empty-tables --yes'],
  })
    .option('--to <start>', 'earliest (the default), latest, or an ISO 8601 time with its zone', target)
    .option('--empty-tables', 'delete every row of the output tables, in the same transaction')
    .action(
      withChange<ResetOptions>(({ management, options: { to, emptyTables } }) =>
        management.reset({ to, emptyTables }),
      ),
    )
}
