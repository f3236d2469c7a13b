import { pick } from '../harness/random.ts'

const LANGUAGES = [
  {
    subjects: ['The new map ', 'This boss ', 'The server '],
    verdicts: ['is great!', 'is too hard.', 'lags.'],
  },
  { subjects: ['这个游戏', '新的地图', '今天的活动'], verdicts: ['很好玩！', '太难了。', '非常有趣。'] },
]

/** A comment on a game, in English or Chinese. */
export function randomComment(): string {
  const { subjects, verdicts } = pick(LANGUAGES)
  return pick(subjects) + pick(verdicts)
}
