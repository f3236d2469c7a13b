import type { OperatorSignature } from '../ports/state.ts'
import { OncewardError } from '../shared/errors.ts'

/** Throws if the pipeline's stateful operators cannot take over the stored state. */
export function checkSignatures(
  stored: readonly OperatorSignature[],
  wanted: readonly OperatorSignature[],
): void {
  for (const old of stored) {
    const [operator] = old.name.split('/')
    const conflict = conflictOf(old, successorOf(old, wanted))
    if (!conflict) continue
    const [found, remedy] = conflict
    throw new OncewardError(
      'INCOMPATIBLE_STATE',
      `The store holds state of the ${old.kind} '${operator}', but ${found}`,
      {
        operator,
        remedy: `Nothing was written. ${remedy}`,
      },
    )
  }
}

const START_AFRESH =
  'Undo the change, delete that state with `onceward state drop`, or rebuild with `onceward reset`.'

/** The tables that could not be taken over if they held anything. A store must look whether they do. */
export function misfits<Stored extends OperatorSignature>(
  stored: readonly Stored[],
  wanted: readonly OperatorSignature[],
): Stored[] {
  return stored.filter((old) => conflictOf(old, successorOf(old, wanted)))
}

function successorOf(
  old: OperatorSignature,
  wanted: readonly OperatorSignature[],
): OperatorSignature | undefined {
  const [operator] = old.name.split('/')
  return wanted.find(({ name }) => name === old.name) ?? wanted.find(({ name }) => name === operator)
}

function conflictOf(
  old: OperatorSignature,
  now: OperatorSignature | undefined,
): [string, string] | undefined {
  if (!now)
    return [
      'the pipeline has no operator of that name',
      `If it was renamed, run \`onceward state rename\`. ${START_AFRESH}`,
    ]
  if (now.kind !== old.kind) return [`it is now a ${now.kind}`, START_AFRESH]
  if (now.name !== old.name) return [`it no longer has ${old.name}`, START_AFRESH]
  for (const name of Object.keys({ ...old.parameters, ...now.parameters })) {
    const [before = 'not set', after = 'not set'] = [old.parameters[name], now.parameters[name]]
    if (before !== after) return [`its ${name} was ${before} and is now ${after}`, START_AFRESH]
  }
  if (now.version < old.version)
    return [`that has version ${old.version}, and the code only ${now.version}`, 'Run the newer code.']
  if (now.version > old.version && !now.migrates) {
    return [
      `that has version ${old.version}, and the code ${now.version}`,
      'Give the operator a migrate function.',
    ]
  }
  return undefined
}
