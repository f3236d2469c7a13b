import type { Progress } from './drain-progress.ts'

const BAR_COLUMNS = 24

/** Draws the bar in at most `columns - 1` characters, because a line that wraps cannot be redrawn in place. */
export function progressBar(progress: Progress, details: string, columns: number): string {
  const width = Math.max(0, Math.min(BAR_COLUMNS, columns - 30))
  const filled = Math.floor(progress.share * width)
  const bar = '█'.repeat(filled) + '░'.repeat(width - filled)
  return `${bar} ${progressText(progress)} · ${details}`.trimStart().slice(0, columns - 1)
}

export function progressText({ share, offsetsLeft, secondsLeft }: Progress): string {
  const percent = `${Math.floor(share * 100)}%`
  if (offsetsLeft === 0n) return `${percent} · finishing`
  return secondsLeft === undefined ? percent : `${percent} · ${timeText(secondsLeft)} left`
}

function timeText(seconds: number): string {
  if (seconds < 60) return `${seconds}s`
  const minutes = Math.floor(seconds / 60)
  return minutes < 60 ? `${minutes}m ${seconds % 60}s` : `${Math.floor(minutes / 60)}h ${minutes % 60}m`
}
