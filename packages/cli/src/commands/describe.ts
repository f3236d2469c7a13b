import type { Description } from '@onceward/core'
import type { Command } from 'commander'
import { pipelineCommand, withPipeline } from '../manage/command.ts'
import { table } from '../manage/text.ts'

export function addDescribe(program: Command): void {
  pipelineCommand(program, 'describe', {
    summary: 'show the dataflow, and what each path to an output promises',
    details: 'It connects to nothing.',
    examples: ['describe pipeline.ts'],
  }).action(
    withPipeline(async ({ pipeline }) => {
      const description = pipeline.describe()
      return { json: description, lines: linesOf(description) }
    }),
  )
}

function linesOf({ nodes, paths, warnings = [] }: Description): string[] {
  const steps = nodes.map(({ name, role, kind, stateful, inputs }) => [
    name,
    role === 'output' ? `${kind} output` : stateful ? `${kind}, with state` : kind,
    inputs.map((index) => nodes[index]?.name).join(', ') || undefined,
  ])
  const promises = paths.flatMap(({ source, output, guarantee, stages }) => [
    '',
    `${source} → ${output}: ${guarantee}`,
    ...table(
      undefined,
      Object.entries(stages).map(([name, stage]) => [`  ${name}`, stage.guarantee, stage.note]),
    ),
  ])
  return [
    ...table(['STEP', 'KIND', 'FROM'], steps),
    ...promises,
    ...warnings.flatMap((text) => ['', `Warning: ${text}`]),
  ]
}
