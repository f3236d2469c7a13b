// The three targets of sink-files. Each gives out empty roots: `url` and `options` for `files()`, and `read` and
// `remove`, which go around the product.
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { uniqueName } from './database.js'
import { readTree } from './file-tree.js'
import { startJavaServer } from './java-server.js'

/** Servers and clients must agree on how each of these is written in a URL. */
const ODD_NAME = 'a root+%41;é&'

export async function startDisk() {
  const folder = await mkdtemp(join(tmpdir(), 'onceward-files-'))
  return {
    folder,
    newRoot() {
      const url = join(folder, uniqueName('root'))
      const remove = (path) => rm(join(url, path), { recursive: true })
      return { url, options: {}, read: () => readTree(url), remove }
    },
    stop: () => rm(folder, { recursive: true }),
  }
}

export async function startHdfs() {
  const { port, ask, stop } = await startJavaServer('test/support/hdfs/MiniHdfs.java')
  const command = (name, path) => ask(`${name} ${Buffer.from(path).toString('hex')}`)
  return {
    port,
    stop,
    newRoot() {
      const base = `/open/${uniqueName(ODD_NAME)}`
      const entryOf = (word) => {
        const [path, content] = word.split(':')
        return [
          Buffer.from(path, 'hex')
            .toString()
            .slice(base.length + 1),
          Buffer.from(content, 'base64'),
        ]
      }
      return {
        url: `webhdfs://127.0.0.1:${port}${base}`,
        options: { hdfs: { user: 'tester' } },
        read: async () => new Map((await command('read', base)).split(' ').filter(Boolean).map(entryOf)),
        remove: (path) => command('remove', `${base}/${path}`),
      }
    },
  }
}

export async function startS3() {
  // For the workers too: whatever the machine's settings, the SDK asks no metadata service.
  process.env.AWS_EC2_METADATA_DISABLED = 'true'
  const [{ port, stop }, { S3, paginateListObjectsV2 }] = await Promise.all([
    startJavaServer('test/support/s3/LocalS3.java'),
    import('@aws-sdk/client-s3'),
  ])
  const s3 = {
    endpoint: `http://127.0.0.1:${port}`,
    region: 'us-east-1',
    credentials: { accessKeyId: 'test', secretAccessKey: 'test-secret' },
    forcePathStyle: true,
  }
  const client = new S3(structuredClone(s3))
  const Bucket = 'bucket'
  async function* keysUnder(Prefix) {
    for await (const { Contents = [] } of paginateListObjectsV2({ client }, { Bucket, Prefix })) {
      yield* Contents.map(({ Key }) => Key)
    }
  }
  return {
    port,
    stop() {
      client.destroy()
      return stop()
    },
    newRoot() {
      const prefix = `${uniqueName(ODD_NAME)}/`
      return {
        url: `s3://${Bucket}/${prefix}`,
        options: { s3 },
        async read() {
          const tree = new Map()
          for await (const Key of keysUnder(prefix)) {
            const { Body } = await client.getObject({ Bucket, Key })
            tree.set(Key.slice(prefix.length), Buffer.from(await Body.transformToByteArray()))
          }
          return tree
        },
        async remove(path) {
          for await (const Key of keysUnder(`${prefix}${path}`)) await client.deleteObject({ Bucket, Key })
        },
      }
    },
  }
}
