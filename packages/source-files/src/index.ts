export { type FileLine, type FileSourceOptions, file } from './file.ts'
