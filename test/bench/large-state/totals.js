import { MODULUS, same } from '../payments.js'

/** A count of rows and a checksum, for outputs that are too large to compare row by row. */
export class Totals {
  rows = 0
  checksum = 0

  add(number) {
    this.rows++
    this.checksum += number % MODULUS
  }

  /** `expression` works out, for each row of `from`, the number that `add` was given. */
  async check(db, from, expression) {
    if (this.rows === 0) throw new Error('The input is too short to give any output')
    const [found] = await db.rows(`SELECT count(*), sum((${expression}) % ${MODULUS}) FROM ${from}`)
    same('the number of rows', Number(found.count), this.rows)
    same('the checksum of the rows', Number(found.sum), this.checksum)
  }
}
