import type { Client } from './client.ts'

export const CONFIRMATIONS = 4
export const CONFIRMATION_PAUSE_MS = 400

/** One reply can be stale or wrong, so bad news is returned only after it has been heard several times. */
export async function askUntilConfirmed<Answer>(
  client: Client,
  ask: (isRepeat: boolean) => Promise<Answer>,
  isGood: (answer: Answer) => boolean,
): Promise<Answer> {
  for (let round = 1; ; round++) {
    const answer = await ask(round > 1)
    if (isGood(answer) || round === CONFIRMATIONS) return answer
    await client.pause(CONFIRMATION_PAUSE_MS)
  }
}
