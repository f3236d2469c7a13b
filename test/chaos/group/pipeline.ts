// One of the apps as it is, but with short timeouts, so that faults can follow each other quickly.
import { reconfigure } from '@onceward/core/internal'

const { default: app } = await import(String(process.env.APP_FILE))

export default reconfigure(app, ({ size }) => ({
  timeoutMs: 8000,
  sessionTimeoutMs: 2500,
  maxRetryDelayMs: 300,
  giveUpAfterMs: 3_600_000,
  size: { ...size, maxRecords: 1000 },
}))
