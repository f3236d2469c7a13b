const USERS = 50
const MINUTE_MS = 60_000
const PATHS = ['/', '/search', '/cart', '/checkout', '/account']

/** A request by one of 50 users. One line in 20 comes from a device that was offline for up to three hours. */
export function randomLogLine(now = Date.now(), random = Math.random): string {
  const below = (limit: number): number => Math.floor(random() * limit)
  const age = below(20) === 0 ? below(180 * MINUTE_MS) : below(MINUTE_MS)
  return JSON.stringify({
    user: `user-${1 + below(USERS)}`,
    time: new Date(now - age).toISOString(),
    path: PATHS[below(PATHS.length)],
    status: below(50) === 0 ? 500 : 200,
    ms: 5 + below(400),
  })
}
