// Runs inside a network namespace: leads its loopback ports to the Unix sockets in a folder.
import { join } from 'node:path'
import { forward } from './forward.js'

const [folder, ...ports] = process.argv.slice(2)
for (const port of ports)
  await forward({ host: '127.0.0.1', port: Number(port) }, { path: join(folder, port) })
console.log('ready')
