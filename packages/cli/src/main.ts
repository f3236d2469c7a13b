import { Command, InvalidArgumentError, Option } from 'commander'
import { hostOption, portOption } from './address-options.ts'
import { addConsole } from './commands/console.ts'
import { addDeadLetters } from './commands/dead-letters.ts'
import { addDescribe } from './commands/describe.ts'
import { addDoctor } from './commands/doctor.ts'
import { addInit } from './commands/init.ts'
import { addMigrate } from './commands/migrate.ts'
import { addOffsets } from './commands/offsets.ts'
import { addOutbox } from './commands/outbox.ts'
import { addPause } from './commands/pause.ts'
import { addReset } from './commands/reset.ts'
import { type RunOptions, run } from './commands/run.ts'
import { services } from './commands/services.ts'
import { addState } from './commands/state.ts'
import { addStatus } from './commands/status.ts'
import { exitWith, USAGE_ERROR } from './exit.ts'
import { reportUsageAsJson } from './manage/command.ts'

const program = new Command('onceward')
  .description('Exactly-once stream processing from Kafka to PostgreSQL')
  .showSuggestionAfterError()
  .configureOutput(process.argv.includes('--json') ? { outputError: reportUsageAsJson } : {})
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : USAGE_ERROR))

function wholeNumber(text: string): number {
  if (/^[1-9]\d{0,2}$/.test(text)) return Number(text)
  throw new InvalidArgumentError('It must be a whole number from 1 to 999.')
}

program
  .command('run')
  .description('run a pipeline until SIGTERM or Ctrl-C, which finish the batch in flight')
  .argument('<file>', 'a .ts or .js module whose default export is a pipeline')
  .option('--drain', 'process what is there at the start, then exit')
  .option('--workers <n>', 'run n processes, which share the work with those on other machines', wholeNumber)
  .addOption(
    new Option('--standby', 'run alone, but only while no other copy with this flag does').conflicts(
      'workers',
    ),
  )
  .addOption(portOption('serve the web console, /metrics, /healthz and /readyz'))
  .addOption(hostOption())
  .addOption(new Option('--supervised').hideHelp())
  .action((file: string, options: RunOptions, command: Command) => {
    if (options.host !== undefined && options.port === undefined)
      command.error("error: option '--host' needs '--port'")
    return run(file, options).then(exitWith)
  })

addStatus(program)
addConsole(program)
addDescribe(program)
addPause(program)
addOffsets(program)
addReset(program)
addState(program)
addOutbox(program)
addDeadLetters(program)
addMigrate(program)
addDoctor(program)
addInit(program)

program
  .command('services')
  .description('start local Kafka and PostgreSQL, until SIGTERM or Ctrl-C')
  .option('--json', 'print their addresses as one line of JSON')
  .action((options: { json?: boolean }) => services(options).then(exitWith))

await program.parseAsync()
