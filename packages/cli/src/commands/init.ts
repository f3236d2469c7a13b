import type { Command } from 'commander'
import { init } from '../init/init.ts'
import { command, respond } from '../manage/command.ts'

export function addInit(program: Command): void {
  command(program, 'init', {
    summary: 'write a small project with a pipeline and its test',
    details:
      'It never overwrites a file. The project uses the installation of Onceward that this command runs from.',
    examples: ['init spending'],
  })
    .argument('[folder]', 'where to put it, which is made if need be', '.')
    .action((path: string, options: { json?: boolean }) =>
      respond(options, async () => {
        const report = await init(path)
        const { folder, created, kept } = report
        const lines = [
          `Created in ${folder}: ${created.join(', ')}`,
          ...(kept.length > 0 ? [`Left alone: ${kept.join(', ')}`] : []),
          'Next, in that folder: npm install && npm test',
        ]
        return { json: report, lines }
      }),
    )
}
