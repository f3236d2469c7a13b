export { type FileOutputs, files } from './files.ts'
export type {
  CsvOutputOptions,
  FileOutputOptions,
  FileRootOptions,
  HdfsOptions,
  LineOutputOptions,
  ParquetOutputOptions,
  ParquetType,
  S3Credentials,
  S3Options,
  TextOutputOptions,
} from './settings/options.ts'
