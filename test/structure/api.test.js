import { readdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { apiReports } from './api-report.js'

const reports = apiReports()

// A line that goes or changes may break users' programs. After an addition: npx vitest run test/structure -u
test.each(reports)('the API of %s is as it was reported', async (name, report) => {
  await expect(report).toMatchFileSnapshot(`api/${name}.api.txt`)
})

test('no entry point has gone', () => {
  expect(reports.map(([name]) => `${name}.api.txt`).sort()).toEqual(
    readdirSync(`${import.meta.dirname}/api`).sort(),
  )
})

test('every export, and each of its members, has a doc comment', () => {
  const declarations = reports.flatMap(([, report]) => report.split('\n\n'))
  expect(declarations.filter((each) => /^export /m.test(each) && each.includes('(undocumented)'))).toEqual([])
})
