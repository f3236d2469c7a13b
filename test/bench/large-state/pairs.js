import { FIRST_TIME } from '../payments.js'
import { Totals } from './totals.js'

export const PAIRS_TABLE =
  'CREATE TABLE pairs (account text NOT NULL, first_time bigint NOT NULL, second_time bigint NOT NULL)'

/** Takes the indexes of the two records in the input. */
export const addPair = (totals, first, second) => totals.add(first + 31 * second)

export const checkPairs = (db, totals) =>
  totals.check(db, 'pairs', `first_time - ${FIRST_TIME} + 31 * (second_time - ${FIRST_TIME})`)

/** The pairs of every `step`th record with the one `distance` after it. */
export function regularPairs(records, { distance, step }) {
  const totals = new Totals()
  for (let first = 0; first + distance < records; first += step) addPair(totals, first, first + distance)
  return totals
}
