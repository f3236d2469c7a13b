// The first character of a sub-key says what follows. It is a stored format.

import { fromByteString, numberOfOrdered, ORDERED_NUMBER_LENGTH } from '../../runs/format/keys.ts'
import { decodeKey } from '../encoding/state-key.ts'

/** The key of a map's entry, as JSON. */
export const MAP_ENTRY = 'k'
/** Ordered numbers: the index of a list's item, or the place of an entry in a list that has overflowed. */
export const NUMBERED = 'n'

/** The first sub-key after all that start with this prefix. */
export const endOfPrefix = (prefix: string): string =>
  prefix.slice(0, -1) + String.fromCharCode(prefix.charCodeAt(prefix.length - 1) + 1)

/** The table that takes the long lists of another has this part added to its name. */
export const OVERFLOW_PART = 'overflow'
/** The same for the table that has the first and last index of each list of `process()`. */
export const BOUNDS_PART = 'bounds'

export const keyOfMapEntry = (subKey: string): unknown =>
  decodeKey(fromByteString(subKey.slice(MAP_ENTRY.length)))

export const lastNumberOf = (subKey: string): number => numberOfOrdered(subKey.slice(-ORDERED_NUMBER_LENGTH))
