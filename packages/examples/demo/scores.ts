import type pg from 'pg'
import { readFigures } from '../harness/figures.ts'
import type { Visit } from '../page-popularity/traffic.ts'

export type Scores = ReadonlyMap<string, number>

export const readScores = async (db: pg.Pool): Promise<Scores> =>
  new Map(await readFigures(db, 'SELECT page, score FROM page_popularity'))

/** What the generator sent, summed apart from the pipeline and in whole hundredths, so with no rounding. */
export class Tally {
  visits = 0
  readonly #hundredths = new Map<string, number>()

  add({ page, clicks, minutes, like }: Visit): void {
    this.visits++
    const hundredths = 80 * clicks + 8 * Math.round(10 * minutes) + 100 * like
    this.#hundredths.set(page, (this.#hundredths.get(page) ?? 0) + hundredths)
  }

  /** A line for each page whose score did not grow by what was sent. */
  differences(before: Scores, after: Scores): string[] {
    return [...new Set([...this.#hundredths.keys(), ...after.keys()])].flatMap((page) => {
      const sent = this.#hundredths.get(page) ?? 0
      const stored = Math.round(100 * ((after.get(page) ?? 0) - (before.get(page) ?? 0)))
      return sent === stored ? [] : `${page}: sent ${sent / 100}, stored ${stored / 100}`
    })
  }
}
