export { type FileLine, type FileSourceOptions, file } from './file.ts'
export { objects } from './formats/objects.ts'
