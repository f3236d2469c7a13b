/** Escapes control characters and characters that reorder text, so that stored text cannot control the terminal. */
export const escaped = (text: string): string =>
  text.replace(
    /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  )

/** Like `escaped`, but keeps line breaks. */
export const escapedLines = (text: string): string => text.split('\n').map(escaped).join('\n')
