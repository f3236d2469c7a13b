// A second copy of core would not know the pipelines of the first. Worse, it would take the other's TransientError
// for a bad record, and so for a dead letter. So it refuses to load.
import { OncewardError } from './shared/errors.ts'

// Every version reads this key, so its meaning is fixed: the first copy's function, which is given each copy's URL.
const ADMIT: unique symbol = Symbol.for('onceward.admitCopy')
const shared: typeof globalThis & { [ADMIT]?: (url: string | undefined) => void } = globalThis

// Test runners load one file many times, and loaders add a query. A CommonJS bundle has no URL.
const placeOf = (url: string | undefined): string =>
  url?.replace(/(\/dist\/only-copy\.js)?(\?.*)?$/, '') ?? 'a bundle'

shared[ADMIT] ??= (url) => {
  const [first, second] = [placeOf(import.meta.url), placeOf(url)]
  if (first === second) return
  throw new OncewardError('UNSUPPORTED', `Two copies of Onceward are loaded, from ${first} and ${second}`, {
    remedy:
      "Install it once and in one way, leave it out of a bundle that the command runs, and use the project's own `onceward` command.",
  })
}
shared[ADMIT](import.meta.url)
