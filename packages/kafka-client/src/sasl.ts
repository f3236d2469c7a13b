// No error here shows the value of a credential.
import { OncewardError } from '@onceward/core'
import { checkChoice, checkFunction, checkOptions, invalidOption } from '@onceward/core/internal'
import type { KafkaConfig, Mechanism } from 'kafkajs'

/** A SASL login, as kafkajs takes it. A credential that is `undefined` is refused at the start. */
export type KafkaSasl =
  | {
      readonly mechanism: 'plain' | 'scram-sha-256' | 'scram-sha-512'
      readonly username: string | undefined
      readonly password: string | undefined
    }
  | {
      readonly mechanism: 'oauthbearer'
      /** Called for each login and each renewal, so it should keep a token until shortly before it expires. */
      readonly oauthBearerProvider: () => Promise<{
        readonly value: string
        readonly extensions?: Readonly<Record<string, string>>
      }>
    }
  | {
      readonly mechanism: 'aws'
      readonly authorizationIdentity: string | undefined
      readonly accessKeyId: string | undefined
      readonly secretAccessKey: string | undefined
      readonly sessionToken?: string
    }
  | {
      readonly mechanism: string
      /** A mechanism of your own, or from a package for kafkajs. */
      readonly authenticationProvider: Mechanism['authenticationProvider']
    }

type Fields = Readonly<Record<string, unknown>>

const PASSWORD = { needed: ['username', 'password'], optional: [] }
const FIELDS = {
  plain: PASSWORD,
  'scram-sha-256': PASSWORD,
  'scram-sha-512': PASSWORD,
  oauthbearer: { needed: ['oauthBearerProvider'], optional: [] },
  aws: { needed: ['authorizationIdentity', 'accessKeyId', 'secretAccessKey'], optional: ['sessionToken'] },
}
const MECHANISMS = Object.keys(FIELDS) as (keyof typeof FIELDS)[]
const EVERY_FIELD = new Set(Object.values(FIELDS).flatMap(({ needed, optional }) => [...needed, ...optional]))

export function checkSasl(sasl: Fields): void {
  if (typeof sasl === 'string')
    throw new OncewardError('INVALID_OPTION', 'sasl must be an object with a mechanism and its credentials')
  checkOptions('sasl', sasl, ['mechanism', 'authenticationProvider', ...EVERY_FIELD])
  // kafkajs adds an `authenticationProvider` to the options that it is given. Options that the user has also
  // given to kafkajs may therefore hold both a provider and credentials.
  if (sasl.authenticationProvider !== undefined) {
    checkFunction('sasl.authenticationProvider', sasl.authenticationProvider)
    if (typeof sasl.mechanism !== 'string') throw invalidOption('sasl.mechanism', 'text', sasl.mechanism)
    return
  }
  const mechanism = checkChoice('sasl.mechanism', sasl.mechanism, MECHANISMS)
  const names = [...FIELDS[mechanism].needed, ...FIELDS[mechanism].optional]
  checkOptions(`sasl with ${mechanism}`, sasl, ['mechanism', 'authenticationProvider', ...names])
  for (const name of names) {
    const kind = name === 'oauthBearerProvider' ? 'function' : 'string'
    if (sasl[name] !== undefined && typeof sasl[name] !== kind)
      throw new OncewardError('INVALID_OPTION', `sasl.${name} must be a ${kind}`)
  }
}

/**
 * Returns options that have passed `checkSasl` in the form that kafkajs takes. Throws if a credential is
 * missing.
 */
export function loginOf(sasl: KafkaSasl): KafkaConfig['sasl'] {
  const fields: Fields = sasl
  const { needed = [] } = fields.authenticationProvider ? {} : FIELDS[sasl.mechanism as keyof typeof FIELDS]
  const missing = needed.find((name) => fields[name] === undefined)
  if (missing) throw new OncewardError('INVALID_OPTION', `sasl.${missing} is not set`)
  return sasl as KafkaConfig['sasl']
}
