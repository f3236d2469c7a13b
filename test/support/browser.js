import { chromium } from 'playwright-core'

/** The system's Chromium, which reaches nothing but loopback. */
export const launchChromium = (executablePath) =>
  chromium.launch({
    executablePath,
    args: [
      '--disable-background-networking',
      '--disable-component-update',
      '--no-proxy-server',
      '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      '--font-render-hinting=none',
      '--disable-lcd-text',
    ],
  })
