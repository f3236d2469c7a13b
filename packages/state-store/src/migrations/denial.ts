import { OncewardError } from '@onceward/core'
import { sqlStateOf } from '../connection/failures.ts'

export const HAVE_IT_MIGRATED =
  'Have a role that may run DDL apply `onceward migrate <file> --role <this role>`, or the SQL that it prints with --sql.'

export const explainDenial =
  (action: string) =>
  (error: OncewardError): never => {
    // At login, where its severity is FATAL, the same SQLSTATE means that the role may not connect.
    if (sqlStateOf(error) !== '42501' || (error.cause as { severity: string }).severity === 'FATAL')
      throw error
    throw new OncewardError('ACCESS_DENIED', `This role may not ${action}: ${error.reason}`, {
      remedy: HAVE_IT_MIGRATED,
      cause: error.cause,
    })
  }
