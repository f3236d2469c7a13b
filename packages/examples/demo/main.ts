import { onStage, runProgram } from '../stage/stage.ts'
import { APP, play } from './play.ts'

await runProgram(async (words, seconds) => {
  if (words.length > 0) throw new Error(`The demo takes only --seconds. Try: npm run example -- ${words[0]}`)
  await onStage(APP, seconds, async (stage) => {
    if (!(await play(stage))) process.exitCode = 1
  })
})
