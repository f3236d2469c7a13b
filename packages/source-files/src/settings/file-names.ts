import { basename, dirname, join, relative, sep } from 'node:path'
import picomatch from 'picomatch'

/** Which files belong to a source. All paths are absolute. */
export interface FileNames {
  readonly root: string
  readonly recursive: boolean
  /** The source names one file, and not a directory. */
  readonly single: boolean
  /** Whether the user asked for this file by name. */
  matches(path: string): boolean
  /** Whether rotation or compression may have made this file from one that matches. */
  isRotated(path: string): boolean
  /**
   * Names a file's family, which is the file together with its rotations. The name is the original's path, or
   * the directory if the `rotated` option gives a glob.
   */
  familyOf(path: string): string
}

const ROTATION_SUFFIX = /^([._-]\d[\d._T-]*)?(\.gz)?$/
const GZIP_SUFFIX = /^\.gz$/

export const isHidden = (name: string): boolean => name.startsWith('.') || name.startsWith('_')

export function fileNames(file: string, rotated: string | undefined): FileNames {
  const matches = (path: string): boolean => path === file
  const { isRotated, familyOf } = rotation(matches, true, rotated)
  return {
    root: dirname(file),
    recursive: false,
    single: true,
    matches,
    familyOf,
    isRotated: (path) => path !== file && isRotated(path),
  }
}

export function directoryNames(
  root: string,
  options: { pattern: string; recursive: boolean; follow: boolean; rotated: string | undefined },
): FileNames {
  const { pattern, recursive, follow, rotated } = options
  const glob = picomatch(pattern)
  const matches = (path: string): boolean => {
    const name = basename(path)
    return !isHidden(name) && glob(pattern.includes('/') ? relative(root, path).replaceAll(sep, '/') : name)
  }
  return { root, recursive, single: false, matches, ...rotation(matches, follow, rotated) }
}

function rotation(
  matches: FileNames['matches'],
  follow: boolean,
  rotated: string | undefined,
): Pick<FileNames, 'isRotated' | 'familyOf'> {
  if (rotated !== undefined) {
    const glob = picomatch(rotated)
    const fits = (name: string): boolean => glob(name) && isHidden(name) === isHidden(rotated)
    return { isRotated: (path) => fits(basename(path)), familyOf: dirname }
  }
  const suffix = follow ? ROTATION_SUFFIX : GZIP_SUFFIX
  const familyOf = (path: string): string => {
    const name = basename(path)
    for (const { index } of name.matchAll(/[._-]/g)) {
      if (index === 0 || !suffix.test(name.slice(index))) continue
      const original = join(dirname(path), name.slice(0, index))
      if (matches(original)) return original
    }
    return path
  }
  return { isRotated: (path) => familyOf(path) !== path, familyOf }
}
