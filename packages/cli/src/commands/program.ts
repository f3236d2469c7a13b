import { Command } from 'commander'
import { exitWith, USAGE_ERROR } from '../exit.ts'
import { ownVersion } from '../installation.ts'
import { reportUsageAsJson } from '../manage/command.ts'
import { addConsole } from './console.ts'
import { addDeadLetters } from './dead-letters.ts'
import { addDescribe } from './describe.ts'
import { addDoctor } from './doctor.ts'
import { addInit } from './init.ts'
import { addMigrate } from './migrate.ts'
import { addOffsets } from './offsets.ts'
import { addOutbox } from './outbox.ts'
import { addPause } from './pause.ts'
import { addReset } from './reset.ts'
import { addRun } from './run.ts'
import { services } from './services.ts'
import { addState } from './state.ts'
import { addStatus } from './status.ts'

/** The commands, in the order in which the help lists them. */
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
    // Without this, `--version` after a command would print the version and exit with 0, as if the command had
    // succeeded.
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
