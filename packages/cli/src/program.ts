import { Command } from 'commander'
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
import { addRun } from './commands/run.ts'
import { services } from './commands/services.ts'
import { addState } from './commands/state.ts'
import { addStatus } from './commands/status.ts'
import { exitWith, USAGE_ERROR } from './exit.ts'
import { ownVersion } from './installation.ts'
import { reportUsageAsJson } from './manage/command.ts'

/** In the order of the help. */
const COMMANDS = [
  addRun,
  addStatus,
  addConsole,
  addDescribe,
  addPause,
  addOffsets,
  addReset,
  addState,
  addOutbox,
  addDeadLetters,
  addMigrate,
  addDoctor,
  addInit,
  addServices,
]

export function buildProgram(): Command {
  const program = new Command('onceward')
    .description('Exactly-once stream processing from Kafka to PostgreSQL')
    .version(ownVersion())
    // Otherwise `--version` after a command would print the version and pass for a success.
    .enablePositionalOptions()
    .showSuggestionAfterError()
    .configureOutput(process.argv.includes('--json') ? { outputError: reportUsageAsJson } : {})
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : USAGE_ERROR))
  for (const add of COMMANDS) add(program)
  return program
}

function addServices(program: Command): void {
  program
    .command('services')
    .description('start local Kafka and PostgreSQL, until SIGTERM or Ctrl-C')
    .option('--json', 'print their addresses as one line of JSON')
    .action((options: { json?: boolean }) => services(options).then(exitWith))
}
