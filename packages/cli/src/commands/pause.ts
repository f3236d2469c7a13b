import { type Command, Option } from 'commander'
import { answerOf } from '../manage/change.ts'
import { pipelineCommand, withPipeline } from '../manage/command.ts'

const HELP = {
  pause: {
    summary: 'stop all workers from committing, until resume',
    details:
      'Once it returns, nothing more commits. Workers stay up, and those that start meanwhile wait too.',
  },
  resume: { summary: 'let a paused pipeline go on' },
}

export function addPause(program: Command): void {
  for (const name of ['pause', 'resume'] as const) {
    pipelineCommand(program, name, { ...HELP[name], examples: [`${name} pipeline.ts`] })
      // The flag has no effect here, since no data changes. It is accepted so that a script can pass it to every
      // command.
      .addOption(new Option('-y, --yes').hideHelp())
      .action(withPipeline(async ({ management }) => answerOf(await management[name](), true)))
  }
}
