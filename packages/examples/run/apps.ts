import type pg from 'pg'
import { randomPayment } from '../ledger/traffic.ts'
import { randomLogLine } from '../log-router/traffic.ts'
import { formatVisit, randomVisit } from '../page-popularity/traffic.ts'
import { randomLine } from '../word-count/traffic.ts'
import { randomComment } from '../word-frequency/traffic.ts'
import { balances, latestDaysWords, logFiles, topTen, topWords } from './views.ts'

/** How to feed a reference app, and how to look at its output. */
export interface App {
  readonly heading: string
  /** It needs an `OUTPUT_DIR`. */
  readonly writesFiles?: boolean
  record(): string
  view(db: pg.Pool, outputDir: string): Promise<string[]>
}

export const APPS: Readonly<Record<string, App>> = {
  ledger: { heading: 'Balances in cents', record: randomPayment, view: balances },
  'page-popularity': { heading: 'Top ten pages', record: () => formatVisit(randomVisit()), view: topTen },
  'word-count': { heading: 'Top words of the last 10 minutes', record: randomLine, view: topWords },
  'word-frequency': { heading: 'Top words of the day', record: randomComment, view: latestDaysWords },
  'log-router': {
    heading: 'Files by folder, for one of 50 users',
    writesFiles: true,
    record: randomLogLine,
    view: (_db, outputDir) => logFiles(outputDir),
  },
}
