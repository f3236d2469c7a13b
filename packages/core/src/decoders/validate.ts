import type { StandardSchemaV1 } from '@standard-schema/spec'
import { OncewardError } from '../shared/errors.ts'
import { invalidOption } from '../shared/option-checks.ts'

const ISSUES_SHOWN = 5

/** A function that returns the schema's output, or throws with the path of each issue. */
export function validator<Output>(
  option: string,
  schema: StandardSchemaV1<unknown, Output>,
): (value: unknown) => Output {
  const standard = schema?.['~standard']
  if (typeof standard?.validate !== 'function') {
    throw invalidOption(option, 'a Standard Schema, as made by zod, valibot or arktype', schema)
  }
  return (value) => {
    const result = standard.validate(value)
    if (result instanceof Promise) {
      result.catch(() => {})
      throw new OncewardError('INVALID_PIPELINE', 'The schema is asynchronous, or one of its checks threw', {
        remedy: 'Use a schema whose checks are synchronous and report issues instead of throwing.',
      })
    }
    if (result.issues) throw new Error(result.issues.slice(0, ISSUES_SHOWN).map(describe).join('; '))
    return result.value
  }
}

function describe({ path = [], message }: StandardSchemaV1.Issue): string {
  const names = path.map((part) => String(typeof part === 'object' ? part.key : part))
  return names.length > 0 ? `${names.join('.')}: ${message}` : message
}
