import { atOneScale } from '@onceward/core/internal'
import { Ajv, type AnySchemaObject, type Options } from 'ajv'
import { Ajv2019 } from 'ajv/dist/2019.js'
import { Ajv2020 } from 'ajv/dist/2020.js'
import draft04 from 'ajv-draft-04'
import type { SchemaText } from '../ports/format.ts'
import { asDecimal } from '../values/decimals.ts'

/** Throws if the value breaks the schema. */
export type Check = (value: unknown) => void

/** Falls back from Unicode mode, which forbids escapes that are common in patterns written for Java. */
function regExp(pattern: string, flags: string): RegExp {
  try {
    return new RegExp(pattern, flags)
  } catch {
    return new RegExp(pattern)
  }
}

const OPTIONS: Options = {
  code: { regExp: Object.assign(regExp, { code: 'regExp' }) },
  strict: false,
  validateSchema: false,
  validateFormats: false,
  logger: false,
}

function validatorFor(draft: unknown, options: Options): Ajv {
  if (String(draft).includes('2020-12')) return new Ajv2020(options)
  if (String(draft).includes('2019-09')) return new Ajv2019(options)
  return String(draft).includes('draft-04') ? new draft04.default(options) : new Ajv(options)
}

/** Compares as decimals, since in floating point 19.99 is not a multiple of 0.01. */
function isMultiple(step: number, value: number): boolean {
  const [units, stepUnits] = atOneScale(asDecimal(String(value)), asDecimal(String(step)))
  return stepUnits !== 0n && units % stepUnits === 0n
}

/** With `useDefaults`, the check puts the schema's defaults into the value. */
export function compileCheck({ text, references }: SchemaText, useDefaults: boolean): Check {
  const schema: AnySchemaObject = JSON.parse(text)
  if (schema?.$async) throw new Error('$async is not part of JSON Schema')
  const ajv = validatorFor(schema?.$schema, { ...OPTIONS, ownProperties: true, useDefaults })
  ajv.removeKeyword('multipleOf').addKeyword({
    keyword: 'multipleOf',
    type: 'number',
    validate: isMultiple,
    errors: false,
    error: { message: ({ schema: step }) => `must be a multiple of ${step}` },
  })
  // Many schemas of later drafts still carry draft 4's `id`, which Ajv would refuse.
  ajv.removeKeyword('id')
  const base = String(schema?.$id ?? schema?.id ?? '')
  for (const [name, reference] of references) {
    ajv.addSchema(JSON.parse(reference), ajv.opts.uriResolver.resolve(base, name))
  }
  const validate = ajv.compile(schema)
  return (value) => {
    if (validate(value)) return
    const { instancePath = '', message } = validate.errors?.at(-1) ?? {}
    throw new Error(`${instancePath && `${instancePath.slice(1).replaceAll('/', '.')}: `}${message}`)
  }
}
