// This is written by hand because CSV libraries parse a stream or a whole text, and find the ends of records
// themselves. Here the source has already cut out the record, since each needs an offset of its own, and a broken quote
// must fail only that record. What is left to do is the loop below, which runs only for lines that have a quote.

/** Splits one line whose fields may stand in double quotes, with `""` for a quote. Trims outside quotes. */
export function splitQuoted(line: string, separator: string): string[] {
  const fields: string[] = []
  const endOfField = (from: number): number => {
    const found = line.indexOf(separator, from)
    return found < 0 ? line.length : found
  }
  for (let start = 0; start <= line.length; ) {
    let end = endOfField(start)
    const plain = line.slice(start, end).trim()
    if (plain.startsWith('"')) {
      const open = line.indexOf('"', start)
      let close = line.indexOf('"', open + 1)
      while (close >= 0 && line[close + 1] === '"') close = line.indexOf('"', close + 2)
      if (close < 0) throw new Error(`field ${fields.length + 1} opens a quote and does not close it`)
      end = endOfField(close + 1)
      if (line.slice(close + 1, end).trim())
        throw new Error(`field ${fields.length + 1} goes on after its quote`)
      fields.push(line.slice(open + 1, close).replaceAll('""', '"'))
    } else {
      fields.push(plain)
    }
    start = end + separator.length
  }
  return fields
}
