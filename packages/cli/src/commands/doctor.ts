import type { DoctorFinding, DoctorOptions } from '@onceward/core'
import type { Command } from 'commander'
import { FAILURE } from '../exit.ts'
import { pipelineCommand, withPipeline } from '../manage/command.ts'
import { table } from '../manage/text.ts'

export function addDoctor(program: Command): void {
  pipelineCommand(program, 'doctor', {
    summary: 'check the servers, permissions, topics, tables and stored state that a pipeline needs',
    details:
      'It changes nothing. It exits with 1 if it finds an error, and with 0 if there are only warnings.',
    examples: ['doctor pipeline.ts', 'doctor pipeline.ts --timeout 2s --json'],
  })
    .option('--timeout <duration>', 'how long to wait for a server (default: 5s)')
    .action(
      withPipeline<DoctorOptions>(async ({ management, options: { timeout } }) => {
        const report = await management.doctor({ timeout })
        return { json: report, lines: linesOf(report.findings), exitCode: report.ok ? 0 : FAILURE }
      }),
    )
}

function linesOf(findings: readonly DoctorFinding[]): string[] {
  const rows = findings.flatMap(({ level, subject, message, remedy }) => [
    [level === 'ok' ? level : level.toUpperCase(), subject, message],
    ...(remedy ? [['', '', `→ ${remedy}`]] : []),
  ])
  const count = (level: DoctorFinding['level']): number =>
    findings.filter((each) => each.level === level).length
  return [
    ...table(undefined, rows),
    '',
    `Errors: ${count('error')}. Warnings: ${count('warning')}. Skipped: ${count('skipped')}.`,
  ]
}
