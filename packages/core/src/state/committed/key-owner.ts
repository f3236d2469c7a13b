import type { TreeName } from '../../ports/segments.ts'
import type { KeyShare, TableForm } from '../../ports/state.ts'
import { ORDERED_NUMBER_LENGTH } from '../../runs/format/keys.ts'
import type { KeyOwner } from '../../runs/segment.ts'
import { murmur2 } from '../encoding/murmur2.ts'
import { decodeKey, hashKey } from '../encoding/state-key.ts'

const QUOTE = 0x22
const BACKSLASH = 0x5c

/** The hash that decides which worker has a key, which is given as JSON. */
export function hashOfKeyText(keyText: string, { composite }: TableForm): number {
  const key = decodeKey(keyText)
  return composite ? hashKey((key as unknown[])[0]) : hashKey(key, keyText)
}

/** Segments do not store the hash, since it is needed only for a while after slots have changed hands. */
export function keyOwnerOf(share: KeyShare, form: TableForm, tree: TreeName): KeyOwner {
  const start = tree === 'due' ? ORDERED_NUMBER_LENGTH : 0
  return {
    share,
    hashOf({ key, keyLength }) {
      const entryKey = key.subarray(start, keyLength)
      const mark = entryKey.indexOf(0)
      const json = mark < 0 ? entryKey : entryKey.subarray(0, mark)
      const isPlainText = json[0] === QUOTE && !json.includes(BACKSLASH)
      return isPlainText ? murmur2(json.subarray(1, -1)) : hashOfKeyText(json.toString(), form)
    },
  }
}
