import { styleText } from 'node:util'
import type { BatchReport } from '@onceward/core'
import type { Reporter } from './reporter.ts'

const LINE_EVERY_MS = 1000

const count = (value: number | bigint): string => value.toLocaleString('en-US', { maximumFractionDigits: 0 })

/** An error may quote a record, whose control characters must not reach the terminal. */
const printable = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, '\ufffd')

/** A line of progress a second at most, on stderr. */
export function terminalReporter(): Reporter {
  const total = { records: 0, deadLetters: 0 }
  let shown = { at: performance.now(), records: 0 }
  let pending: NodeJS.Timeout | undefined
  let latest: BatchReport
  const lagByWorker = new Map<number | undefined, bigint>()

  const line = (text: string): void => {
    process.stderr.write(`${styleText('dim', new Date().toTimeString().slice(0, 8))} ${text}\n`)
  }
  const progress = (): void => {
    const at = performance.now()
    const { readMs, processMs, commitMs } = latest.phases
    const parts = [
      `${count(total.records)} records`,
      `${count(((total.records - shown.records) * 1000) / (at - shown.at))}/s`,
      `lag ${count([...lagByWorker.values()].reduce((sum, lag) => sum + lag))}`,
      `last batch: read ${count(readMs)} ms, process ${count(processMs)} ms, commit ${count(commitMs)} ms`,
    ]
    if (total.deadLetters > 0) parts.push(styleText('yellow', `${count(total.deadLetters)} dead letters`))
    line(parts.join(' · '))
    shown = { at, records: total.records }
    pending = undefined
  }

  return {
    logger: {
      debug() {},
      info: (_fields, message) => line(printable(message)),
      warn: (_fields, message) => line(styleText('yellow', printable(message))),
      error(fields, message) {
        const { code, err } = fields as { code?: string; err?: Error }
        line(styleText('red', printable(code ? `${code}: ${message}` : message)))
        const { stack = '' } = (err?.cause ?? {}) as Error
        const usersFrames = stack
          .split('\n')
          .filter((frame) => /^\s+at (?!.*(node:|node_modules|\/dist\/|<anonymous>\)))/.test(frame))
        for (const frame of usersFrames.slice(0, 5)) process.stderr.write(`${printable(frame)}\n`)
      },
    },
    batch(report, worker) {
      lagByWorker.set(worker, report.lag)
      latest = report
      total.records += report.records
      total.deadLetters += report.deadLetters
      pending ??= setTimeout(progress, Math.max(0, shown.at + LINE_EVERY_MS - performance.now()))
    },
    finish(message) {
      clearTimeout(pending)
      if (pending) progress()
      line(message)
    },
  }
}
