// One of the apps as it is, but with short timeouts, so that faults can follow each other quickly.
import { reconfigure } from '@onceward/core/internal'
import { SMALL_STATE } from '../small-state.js'

// The bundler puts in the path.
const { default: app } = await import(APP_FILE)

export default reconfigure(app, ({ size }) => ({
  ...SMALL_STATE,
  timeoutMs: 8000,
  sessionTimeoutMs: 2500,
  maxRetryDelayMs: 300,
  giveUpAfterMs: 3_600_000,
  size: { ...size, maxRecords: 1000 },
}))
