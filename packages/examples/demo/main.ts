import { runProgram, withHarness } from '../harness/harness.ts'
import { APP, runDemo } from './demo.ts'

await runProgram(async (words, seconds) => {
  if (words.length > 0) throw new Error(`The demo takes only --seconds. Try: npm run example -- ${words[0]}`)
  await withHarness(APP, seconds, async (harness) => {
    if (!(await runDemo(harness))) process.exitCode = 1
  })
})
