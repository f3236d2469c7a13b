#!/usr/bin/env node
// The command of the root package. In a checkout, pipelines import the packages themselves, and not their copy in lib/.
import { existsSync } from 'node:fs'

const inCheckout = existsSync(new URL('../packages/cli', import.meta.url))
await import(`../${inCheckout ? 'packages' : 'lib'}/cli/bin/onceward.js`)
