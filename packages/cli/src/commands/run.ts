import { type Command, InvalidArgumentError, Option } from 'commander'
import { hostOption, portOption } from '../address-options.ts'
import { exitWith } from '../exit.ts'
import type { RunOptions } from '../run/run.ts'

function workerCount(text: string): number {
  if (/^[1-9]\d{0,2}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('It must be a whole number from 1 to 999.')
}

export function addRun(program: Command): void {
  program
    .command('run')
    .description('run a pipeline until SIGTERM or Ctrl-C, which finish the batch in flight')
    .argument('<file>', 'a .ts or .js module whose default export is a pipeline')
    .option('--drain', 'process what is there at the start, then exit')
    .option(
      '--workers <n>',
      'run n processes, which share the work with those on other machines',
      workerCount,
    )
    .addOption(
      new Option('--standby', 'run alone, but only while no other copy with this flag does').conflicts(
        'workers',
      ),
    )
    .addOption(portOption('serve the web console, /metrics, /healthz and /readyz'))
    .addOption(hostOption())
    .addOption(new Option('--supervised').hideHelp())
    .action(async (file: string, options: RunOptions, command: Command) => {
      if (options.host !== undefined && options.port === undefined)
        command.error("error: option '--host' needs '--port'")
      // Imported here, so that the other commands do not load the logger and the supervisor.
      const { run } = await import('../run/run.ts')
      exitWith(await run(file, options))
    })
}
