import { InvalidArgumentError, Option } from 'commander'

function portNumber(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text)
  throw new InvalidArgumentError('It must be a whole number from 0 to 65535.')
}

export const portOption = (purpose: string): Option =>
  new Option('--port <port>', `${purpose}; 0 picks a free port`).argParser(portNumber)

/** There is no flag for the token, because every user of a machine can read a command line. */
export const hostOption = (): Option =>
  new Option('--host <address>', 'listen here and not on 127.0.0.1; beyond loopback, set ONCEWARD_TOKEN')
