// A prime, and small enough that its product with 100 million is exact.
const STRIDE = 49_979_687

/** Maps the numbers below `limit` onto themselves, so that neighbours land far apart. */
export const scatter = (number, limit) => (number * STRIDE) % limit
