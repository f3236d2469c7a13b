import { expect, test } from 'vitest'
import { driverError } from '../dist/connection/failures.js'

test.for([
  ['an index entry that is too large', '54000', '_bt_check_third_page', 'DATA_REJECTED'],
  ['a server out of transaction ids', '54000', 'GetNewTransactionId', 'STORE_UNAVAILABLE'],
  ['a server out of multixact ids', '54000', 'GetNewMultiXactId', 'STORE_UNAVAILABLE'],
])('%s has the state %s', ([, code, routine, expected]) => {
  expect(driverError(Object.assign(new Error('no'), { severity: 'ERROR', code, routine })).code).toBe(
    expected,
  )
})
