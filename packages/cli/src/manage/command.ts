import { type Logger, type Management, manage, type OncewardError, type Pipeline } from '@onceward/core'
import { encodeJson, locate } from '@onceward/core/internal'
import type { Command } from 'commander'
import { escaped, escapedLines } from '../escaped.ts'
import { exitWith, FAILURE, USAGE_ERROR } from '../exit.ts'
import { loadPipeline } from '../load-pipeline.ts'

/** What a command prints on stdout: `json` under `--json`, and otherwise `lines`, each of which is escaped. */
export interface Answer {
  readonly json: unknown
  readonly lines: readonly string[]
  /** Default 0. */
  readonly exitCode?: number
}

export interface Invocation<Options> {
  readonly pipeline: Pipeline
  readonly management: Management
  /** The arguments that follow the pipeline file. */
  readonly args: readonly string[]
  readonly options: Options
}

export interface Help {
  readonly summary: string
  readonly details?: string
  /** Command lines, without the leading `onceward`. */
  readonly examples: readonly string[]
}

const warn: Logger['warn'] = (_fields, message) => console.error(escaped(message))
const logger: Logger = { debug() {}, info() {}, warn, error: warn }

/** A command with help and `--json`. */
export function command(parent: Command, name: string, { summary, details, examples }: Help): Command {
  return parent
    .command(name)
    .summary(summary)
    .description(details ? `${summary}\n\n${details}` : summary)
    .option('--json', 'print the result, or the error, as one line of JSON')
    .addHelpText('after', `\nExamples:\n${examples.map((example) => `  onceward ${example}`).join('\n')}`)
}

/** Like `command`, with the pipeline file as its first argument. Give it an action made by `withPipeline`. */
export const pipelineCommand = (parent: Command, name: string, help: Help): Command =>
  command(parent, name, help).argument('<file>', 'a .ts or .js module whose default export is a pipeline')

export function withPipeline<Options>(work: (invocation: Invocation<Options>) => Promise<Answer>) {
  return function (this: Command): Promise<void> {
    const [file, ...args] = this.args
    return respond(this.opts(), async () => {
      const pipeline = await loadPipeline(file as string)
      return work({
        pipeline,
        management: manage(pipeline, { logger }),
        args,
        options: this.opts() as Options,
      })
    })
  }
}

/** Prints the answer or the error, and exits. */
export async function respond({ json }: { json?: boolean }, work: () => Promise<Answer>): Promise<void> {
  // A reader such as `head` may close the pipe early, which is not an error.
  process.stdout.on('error', () => {})
  try {
    const answer = await work()
    console.log(json ? jsonLine(answer.json) : answer.lines.map(escaped).join('\n'))
    exitWith(answer.exitCode ?? 0)
  } catch (thrown) {
    fail({ json }, thrown)
  }
}

/** Prints the error, and exits. */
export function fail({ json }: { json?: boolean }, thrown: unknown): void {
  const error = locate(thrown)
  if (json) console.log(errorLine(error))
  else console.error(escapedLines(`${error.code}: ${error.message}`))
  exitWith(error.code === 'INVALID_OPTION' ? USAGE_ERROR : FAILURE)
}

export function reportUsageAsJson(text: string): void {
  const message = text.replace(/^error: /, '').trim()
  console.log(errorLine({ code: 'INVALID_OPTION', message, remedy: undefined, where: {} }))
}

function errorLine({
  code,
  message,
  remedy,
  where,
}: Pick<OncewardError, 'code' | 'message' | 'remedy' | 'where'>): string {
  return jsonLine({ error: { code, message, remedy: remedy ?? null, where } })
}

/** `escaped` writes only escapes that are valid in JSON, so the line still parses to the same value. */
const jsonLine = (value: unknown): string => escaped(encodeJson(value))
