export { type FileOutputs, type FilesOptions, files, type LayoutOptions } from './files.ts'
export type { CsvOptions } from './formats/csv.ts'
export type { GzipOptions, TextOptions } from './formats/lines.ts'
export type { ParquetOptions } from './formats/parquet.ts'
