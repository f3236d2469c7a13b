import { styleText } from 'node:util'
import type { BatchReport } from '@onceward/core'
import { counted } from '@onceward/core/internal'
import { escapedLines } from '../escaped.ts'
import type { Progress } from './drain-progress.ts'
import { progressBar, progressText } from './progress-bar.ts'
import type { Reporter } from './reporter.ts'

const LINE_EVERY_MS = 1000
const ERASE_LINE = '\r\x1b[2K'

const count = (value: number | bigint): string => value.toLocaleString('en-US', { maximumFractionDigits: 0 })

/** Prints at most one line of progress a second, on stderr. During a drain, it shows a bar below the log instead. */
export function terminalReporter(): Reporter {
  const canRedraw = process.env.TERM !== 'dumb'
  const total = { records: 0, deadLetters: 0 }
  let shown = { at: performance.now(), records: 0 }
  let pending: NodeJS.Timeout | undefined
  let latest: BatchReport
  let drain: Progress | undefined
  let hasBar = false
  const lagByWorker = new Map<number | undefined, bigint>()

  const eraseBar = (): void => {
    if (hasBar) process.stderr.write(ERASE_LINE)
    hasBar = false
  }
  const line = (text: string): void => {
    eraseBar()
    process.stderr.write(`${styleText('dim', new Date().toTimeString().slice(0, 8))} ${text}\n`)
  }
  const summarize = (): void => {
    const at = performance.now()
    const { readMs, processMs, commitMs } = latest.phases
    const parts = [
      counted(total.records, 'record'),
      `${count(((total.records - shown.records) * 1000) / (at - shown.at))}/s`,
      `lag ${count([...lagByWorker.values()].reduce((sum, lag) => sum + lag))}`,
      `last batch: read ${count(readMs)} ms, process ${count(processMs)} ms, commit ${count(commitMs)} ms`,
    ]
    if (drain) parts.unshift(progressText(drain))
    if (total.deadLetters > 0) parts.push(styleText('yellow', counted(total.deadLetters, 'dead letter')))
    line(parts.join(' · '))
    shown = { at, records: total.records }
    pending = undefined
  }

  return {
    logger: {
      debug() {},
      info: (_fields, message) => line(escapedLines(message)),
      warn: (_fields, message) => line(styleText('yellow', escapedLines(message))),
      error(fields, message) {
        const { code, err } = fields as { code?: string; err?: Error }
        line(styleText('red', escapedLines(code ? `${code}: ${message}` : message)))
        const { stack = '' } = (err?.cause ?? {}) as Error
        const usersFrames = stack
          .split('\n')
          .filter((frame) => /^\s+at (?!.*(node:|node_modules|\/dist\/|<anonymous>\)))/.test(frame))
        for (const frame of usersFrames.slice(0, 5)) process.stderr.write(`${escapedLines(frame)}\n`)
      },
    },
    batch(report, worker) {
      lagByWorker.set(worker, report.lag)
      latest = report
      total.records += report.records
      total.deadLetters += report.deadLetters
      if (!drain || !canRedraw)
        pending ??= setTimeout(summarize, Math.max(0, shown.at + LINE_EVERY_MS - performance.now()))
    },
    progress(progress) {
      drain = progress
      if (!canRedraw) return
      clearTimeout(pending)
      const dead = total.deadLetters > 0 ? ` · ${counted(total.deadLetters, 'dead letter')}` : ''
      const details = `${counted(total.records, 'record')}${dead}`
      process.stderr.write(ERASE_LINE + progressBar(progress, details, process.stderr.columns || 80))
      hasBar = true
    },
    finish(message) {
      clearTimeout(pending)
      eraseBar()
      if (!message) return
      drain = undefined
      if (pending || total.records > shown.records) summarize()
      line(message)
    },
  }
}
