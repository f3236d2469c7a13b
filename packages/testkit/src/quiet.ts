import type { Logger } from '@onceward/core'

export const quiet: Logger = { debug() {}, info() {}, warn() {}, error() {} }
