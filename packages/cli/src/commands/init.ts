import type { Command } from 'commander'
import { init } from '../init/init.ts'
import { command, respond } from '../manage/command.ts'

export function addInit(program: Command): void {
  command(program, 'init', {
    summary: 'write a small project with a pipeline and its test',
    details:
      'It never overwrites a file. The project gets Onceward from where this command was installed from.',
    examples: ['init spending'],
  })
    .argument('[folder]', 'where to put it, which is made if need be', '.')
    .action((path: string, options: { json?: boolean }) =>
      respond(options, async () => {
        const report = await init(path)
        const { folder, created, kept, packageManager } = report
        const lines = [
          `Created in ${folder}: ${created.join(', ')}`,
          ...(kept.length > 0 ? [`Left alone: ${kept.join(', ')}`] : []),
          `Next, in that folder: ${packageManager} install && ${packageManager} test`,
        ]
        return { json: report, lines }
      }),
    )
}
