import type { Change, ChangeReport } from '@onceward/core'
import type { Command } from 'commander'
import { USAGE_ERROR } from '../exit.ts'
import { type Answer, type Help, type Invocation, pipelineCommand, withPipeline } from './command.ts'

/** A command that changes data. Give it an action made by `withChange`. */
export const changeCommand = (parent: Command, name: string, help: Help): Command =>
  pipelineCommand(parent, name, help).option('-y, --yes', 'make the change, which is otherwise only shown')

export function withChange<Options>(preview: (invocation: Invocation<Options>) => Promise<Change>) {
  return withPipeline<Options & { yes?: boolean }>(async (invocation) =>
    applyOrShow(await preview(invocation), invocation.options.yes),
  )
}

/** With `--yes`, applies the change. Without it, only shows what the change would do. */
export async function applyOrShow({ apply, ...report }: Change, yes: boolean | undefined): Promise<Answer> {
  return yes && report.effects.length > 0 ? answerOf(await apply(), true) : answerOf(report, false)
}

/**
 * Formats the report of a change. A change that is needed but was not applied gives a failing exit code, so that a
 * script that forgot `--yes` stops.
 */
export function answerOf(report: ChangeReport, wasApplied: boolean): Answer {
  const { effects, warnings } = report
  const isNeeded = effects.length > 0
  const applied = wasApplied && isNeeded
  const isPending = isNeeded && !applied
  const heading = applied ? 'Done:' : isPending ? 'This would:' : 'There is nothing to do.'
  return {
    json: { applied, ...report },
    lines: [
      heading,
      ...effects.map((effect) => `  ${effect}`),
      ...warnings.map((warning) => `Warning: ${warning}`),
      ...(isPending ? ['Nothing was changed. Add --yes to go ahead.'] : []),
    ],
    exitCode: isPending ? USAGE_ERROR : 0,
  }
}
