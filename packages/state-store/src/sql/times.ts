/** SQL for a time as a number, which reads the same under any `DateStyle`. */
export const millisecondsOf = (time: string): string => `round(1000 * extract(epoch FROM ${time}))`

export const dateOf = (milliseconds: string | null | undefined): Date | undefined =>
  milliseconds ? new Date(Number(milliseconds)) : undefined
