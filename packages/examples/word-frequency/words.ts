const MAX_WORD_BYTES = 2600
/** Node 20 copies the whole text for every segment, so a long one is cut at spaces and sentence ends first. */
const PIECES = /[\s\S]{1,1000}(?:[\s。，！？]|$)|[\s\S]{1,4000}/gu

/** Finds words by Unicode's rules, and by a dictionary in Chinese, Japanese and Thai, which have no spaces. */
const segmenter = new Intl.Segmenter('en', { granularity: 'word' })

/** In lower case, without punctuation. Throws on a word that is too long for the table's index. */
export function wordsOf(comment: string): string[] {
  const words: string[] = []
  for (const [piece] of comment.normalize().toLowerCase().matchAll(PIECES)) {
    for (const { segment, isWordLike } of segmenter.segment(piece)) if (isWordLike) words.push(segment)
  }
  if (words.some((word) => Buffer.byteLength(word) > MAX_WORD_BYTES))
    throw new Error('a word is too long to index')
  return words
}
