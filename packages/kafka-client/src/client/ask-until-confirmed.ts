import type { Client } from './client.ts'

export const CONFIRMATIONS = 4
export const CONFIRMATION_PAUSE_MS = 400

/**
 * Returns the first good answer, or the last of `CONFIRMATIONS` bad ones. A single reply from Kafka can be
 * stale or wrong, and a bad answer, such as a missing topic, may stop the pipeline.
 */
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
