import { below } from '../harness/random.ts'

export interface Visit {
  readonly page: string
  readonly clicks: number
  readonly minutes: number
  readonly like: number
}

const PAGES = 100

/** A visit to one of 100 pages. The favourites drift with time, so the top ten keeps moving. */
export function randomVisit(): Visit {
  const rank = Math.floor(PAGES * Math.random() ** 2)
  const number = ((rank + Math.floor(Date.now() / 4000)) % PAGES) + 1
  return {
    page: `page${String(number).padStart(3, '0')}.html`,
    clicks: 1 + below(5),
    minutes: below(100) / 10,
    like: below(3) - 1,
  }
}

export const formatVisit = ({ page, clicks, minutes, like }: Visit): string =>
  [page, clicks, minutes, like].join('|')
