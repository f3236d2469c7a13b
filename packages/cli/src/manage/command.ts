import { type Logger, type Management, manage, type Pipeline } from '@onceward/core'
import { encodeJson, locate } from '@onceward/core/internal'
import type { Command } from 'commander'
import { exitWith, FAILURE, USAGE_ERROR } from '../exit.ts'
import { loadPipeline } from '../load-pipeline.ts'
import { escaped } from './text.ts'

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
  /** Those after the file. */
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

/** The same, with the pipeline file as its first argument. Give it an action made by `withPipeline`. */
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
  // A reader such as `head` may leave early.
  process.stdout.on('error', () => {})
  try {
    const answer = await work()
    console.log(json ? jsonLine(answer.json) : answer.lines.map(escaped).join('\n'))
    exitWith(answer.exitCode ?? 0)
  } catch (thrown) {
    const { code, message, remedy, where } = locate(thrown)
    if (json) console.log(jsonLine({ error: { code, message, remedy, where } }))
    else console.error(`${code}: ${message}`.split('\n').map(escaped).join('\n'))
    exitWith(code === 'INVALID_OPTION' ? USAGE_ERROR : FAILURE)
  }
}

export function reportUsageAsJson(text: string): void {
  console.log(jsonLine({ error: { code: 'INVALID_OPTION', message: text.replace(/^error: /, '').trim() } }))
}

/** The escapes are JSON's own, so the value stays the same. */
const jsonLine = (value: unknown): string => escaped(encodeJson(value))
