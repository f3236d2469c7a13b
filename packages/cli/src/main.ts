import { Command } from 'commander'
import { run } from './commands/run.ts'
import { services } from './commands/services.ts'

const USAGE_ERROR = 2

const program = new Command('onceward')
  .description('Exactly-once stream processing from Kafka to PostgreSQL')
  .showSuggestionAfterError()
  .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : USAGE_ERROR))

/** Exits even if the pipeline file has left a timer or a pool open, but not before the output is written. */
function exitWith(code: number): void {
  process.stdout.write('', () => process.stderr.write('', () => process.exit(code)))
}

program
  .command('run')
  .description('run a pipeline until SIGTERM or Ctrl-C, which finish the batch in flight')
  .argument('<file>', 'a .ts or .js module whose default export is a pipeline')
  .option('--drain', 'process what is there at the start, then exit')
  .action((file: string, options: { drain?: boolean }) => run(file, options).then(exitWith))

program
  .command('services')
  .description('start local Kafka and PostgreSQL, until SIGTERM or Ctrl-C')
  .option('--json', 'print their addresses as one line of JSON')
  .action((options: { json?: boolean }) => services(options).then(exitWith))

await program.parseAsync()
