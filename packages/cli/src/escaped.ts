/** Spells out control characters, and those that reorder text, so that stored text cannot steer a terminal. */
export const escaped = (text: string): string =>
  text.replace(
    /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )

/** The same for text that may have several lines. */
export const escapedLines = (text: string): string => text.split('\n').map(escaped).join('\n')
