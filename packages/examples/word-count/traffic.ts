import { below } from '../harness/random.ts'

const WORDS =
  'stream batch offset commit window state record topic table worker epoch ledger key timer'.split(' ')

/** The earlier a word is in the list, the more often it comes. */
const randomWord = (): string => WORDS[below(1 + below(WORDS.length))] as string

/** A line of three to eight words. */
export const randomLine = (): string => Array.from({ length: 3 + below(6) }, randomWord).join(' ')
