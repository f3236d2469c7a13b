/** How `files()` reaches its root. */
export interface FileRootOptions {
  /** Names the output in file names, errors and the outbox. Default `'files'`. */
  readonly name?: string
  /** How many files are written or published at once. Default 32. */
  readonly maxOpenFiles?: number
  /** Used with a `webhdfs://` root. */
  readonly hdfs?: HdfsOptions
  /** Used with an `s3://` root. */
  readonly s3?: S3Options
}

/** Who writes to HDFS. */
export interface HdfsOptions {
  /** For simple authentication. By default the URL's user, or else `HADOOP_USER_NAME`, or else the process's. */
  readonly user?: string | undefined
  /** For a cluster with Kerberos. It takes the place of `user`. */
  readonly delegationToken?: string | undefined
}

/** Settings of the AWS SDK's `S3Client`. For each that is left out, the SDK's own variables and files apply. */
export interface S3Options {
  /** The bucket's region, such as `'eu-west-1'`. */
  readonly region?: string | undefined
  /** The URL of a server other than AWS. */
  readonly endpoint?: string | undefined
  /** Puts the bucket in the path and not in the host name, as most other servers need. Default `false`. */
  readonly forcePathStyle?: boolean | undefined
  /** Keys, or one of the SDK's credential providers. */
  readonly credentials?: S3Credentials | (() => Promise<S3Credentials>) | undefined
  /** The profile to use in the SDK's files. */
  readonly profile?: string | undefined
  /** How often the SDK sends a request before the pipeline's own retry takes over. Default 3. */
  readonly maxAttempts?: number | undefined
  /** `'WHEN_REQUIRED'` is for servers that refuse the SDK's checksums. Default `'WHEN_SUPPORTED'`. */
  readonly requestChecksumCalculation?: 'WHEN_SUPPORTED' | 'WHEN_REQUIRED' | undefined
  /** The SDK's request handler or its options: the place for a proxy or a private certificate authority. */
  readonly requestHandler?: object | undefined
}

/** The keys that sign requests to S3. */
export interface S3Credentials {
  /** Names the key. */
  readonly accessKeyId: string
  /** The key's secret. */
  readonly secretAccessKey: string
  /** Comes with temporary keys. */
  readonly sessionToken?: string | undefined
}

/** What every format takes. */
export interface FileOutputOptions<T> {
  /** An item's directory, as one part per level. Each part is escaped. By default, the root itself. */
  readonly directory?: (item: T) => readonly (string | number | bigint)[]
}

/** What the formats that are made of lines take: all but Parquet. */
export interface LineOutputOptions<T> extends FileOutputOptions<T> {
  /** `'gzip'` compresses each file, and adds `.gz` to its name. Default `'none'`. */
  readonly compression?: 'none' | 'gzip'
}

/** The options of `files().text()`, for items that are not strings. */
export interface TextOutputOptions<T> extends LineOutputOptions<T> {
  /** An item's line, with no line ending. */
  readonly line: (item: T) => string
}

/** The options of `files().csv()`. */
export interface CsvOutputOptions<T> extends LineOutputOptions<T> {
  /** The names of the fields to write, in order. Others are left out. */
  readonly columns: NoInfer<readonly (keyof T & string)[]>
  /** Starts each file with the columns' names. Default `true`. */
  readonly header?: boolean
  /** Stands between the cells of a row. Default `','`. */
  readonly separator?: ',' | ';' | '|' | '\t'
}

/** The types of `delimited()`, and two more. An `'integer'` is a safe one, and a `'bigint'` has 64 bits. */
export type ParquetType = 'text' | 'number' | 'integer' | 'bigint' | 'boolean' | 'timestamp' | 'bytes'

/** The options of `files().parquet()`. */
export interface ParquetOutputOptions<T> extends FileOutputOptions<T> {
  /** The name and type of each field to write, in order. Others are left out. Every field may be null. */
  readonly fields: NoInfer<{ readonly [Field in keyof T & string]?: ParquetType }>
}
