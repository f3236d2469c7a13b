const BAR_WIDTH = 30

export const count = (value: number): string => value.toLocaleString('en-US')

/** Ranked lines with bars, for values that come largest first. */
export function ranking(values: Iterable<readonly [name: string, value: number]>, decimals = 0): string[] {
  const rows = [...values]
  const best = rows[0]?.[1] || 1
  const width = Math.max(...rows.map(([name]) => columnsOf(name)))
  return rows.map(([name, value], index) => {
    const label = name + ' '.repeat(width - columnsOf(name))
    const bar = '█'.repeat(Math.max(0, Math.round((BAR_WIDTH * value) / best)))
    return `${String(index + 1).padStart(4)}. ${label} ${value.toFixed(decimals).padStart(11)}  ${bar}`
  })
}

/** The width of a text in a terminal, where a Chinese character takes two columns. */
const columnsOf = (text: string): number => text.replace(/\p{Script=Han}/gu, '..').length

/**
 * In a terminal, it redraws the latest output in place, below the messages. Elsewhere it prints each output
 * after the last.
 */
export class Screen {
  /** How often output is worth showing anew. */
  readonly refreshMs = process.stdout.isTTY ? 500 : 2000
  #liveLines = 0

  say(message: string): void {
    this.#erase()
    console.log(message)
  }

  /** Shows nothing while there are no rows. */
  show(heading: string, rows: readonly string[]): void {
    if (rows.length === 0) return
    const { isTTY, columns } = process.stdout
    // A line that wraps could not be erased.
    const lines = ['', heading, ...rows].map((line) => (isTTY && columns ? line.slice(0, columns - 1) : line))
    this.say(lines.join('\n'))
    if (isTTY) this.#liveLines = lines.length
  }

  /** Leaves the last output on the screen. */
  keep(): void {
    this.#liveLines = 0
  }

  #erase(): void {
    if (this.#liveLines === 0) return
    process.stdout.moveCursor(0, -this.#liveLines)
    process.stdout.clearScreenDown()
    this.#liveLines = 0
  }
}
