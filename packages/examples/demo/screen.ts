import type { Scores } from './scores.ts'

const BAR_WIDTH = 30

/** Keeps the top ten below the messages in a terminal. Elsewhere it prints one after the other. */
export class Screen {
  #liveLines = 0

  say(message: string): void {
    this.#erase()
    console.log(message)
  }

  showTopTen(scores: Scores, visits: number): void {
    const top = [...scores]
    const best = top[0]?.[1]
    if (best === undefined) return
    const rows = top.map(([page, score], index) => {
      const bar = '█'.repeat(Math.max(0, Math.round((BAR_WIDTH * score) / best)))
      return `${String(index + 1).padStart(4)}. ${page} ${score.toFixed(1).padStart(11)}  ${bar}`
    })
    const lines = ['', `Top ten, with ${visits.toLocaleString('en-US')} visits sent`, ...rows]
    this.say(lines.join('\n'))
    if (process.stdout.isTTY) this.#liveLines = lines.length
  }

  /** Leaves the last top ten on the screen. */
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
