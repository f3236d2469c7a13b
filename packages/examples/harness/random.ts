export const below = (limit: number): number => Math.floor(Math.random() * limit)

export const pick = <T>(choices: readonly T[]): T => choices[below(choices.length)] as T
