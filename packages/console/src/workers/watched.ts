import { OncewardError, type Pipeline } from '@onceward/core'
import { invalidOption } from '@onceward/core/internal'

/**
 * The part of a pipeline that metrics and health checks use. The command's supervisor offers the same for its worker
 * processes.
 */
export type Watched = Pick<Pipeline, 'name' | 'on' | 'vitals'>

/** Takes one pipeline or a list, and refuses anything else. */
export function listOf<T extends Watched>(owner: string, pipelines: T | readonly T[]): readonly T[] {
  const list = [pipelines].flat() as T[]
  if (list.length === 0 || list.some((each) => typeof each?.vitals !== 'function')) {
    throw invalidOption(`The first argument of ${owner}`, 'a pipeline or a list of pipelines', pipelines)
  }
  return list
}

export function checkDistinct(pipelines: readonly Watched[]): void {
  const names = pipelines.map(({ name }) => name)
  const pipeline = names.find((name, index) => names.indexOf(name) < index)
  if (pipeline === undefined) return
  throw new OncewardError('INVALID_OPTION', 'The metrics of a pipeline of this name are collected already', {
    pipeline,
    remedy: 'Give each pipeline once to each registry.',
  })
}
