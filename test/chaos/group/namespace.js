import { execFileSync } from 'node:child_process'
import { mkdtempSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { basename, join } from 'node:path'
import { until } from '../../support/until.js'
import { repositoryPath, startNode } from '../../support/worker.js'
import { forward } from './forward.js'

/**
 * A network namespace that stands for another machine. It needs root, `ip` and `nft`. The services listen on
 * loopback only, so its own loopback has the same ports, joined to them through Unix sockets.
 */
export async function startHost(ports) {
  const folder = mkdtempSync(join(tmpdir(), 'onceward-'))
  const name = basename(folder)
  const launcher = ['ip', 'netns', 'exec', name]
  const inside = (...command) => execFileSync(launcher[0], [...launcher.slice(1), ...command])
  execFileSync('ip', ['netns', 'add', name])
  inside('ip', 'link', 'set', 'lo', 'up')
  const outer = await Promise.all(
    ports.map((port) => forward({ path: join(folder, String(port)) }, { host: '127.0.0.1', port })),
  )
  const inner = startNode(
    [repositoryPath('test/chaos/group/forward-ports.js'), folder, ...ports.map(String)],
    {},
    launcher,
  )
  await until(() => inner.stdout)
  return {
    launcher,
    /** Drops every packet to and from these ports, with no word to either end. */
    cutOff(lost) {
      const rules = ['dport', 'sport'].map((side) => `tcp ${side} { ${lost.join()} } drop;`).join(' ')
      inside('nft', `table ip cut { chain lost { type filter hook input priority 0; ${rules} }; }`)
    },
    reconnect: () => inside('nft', 'delete table ip cut'),
    async stop() {
      await inner.kill('SIGKILL')
      for (const server of outer) server.close()
      execFileSync('ip', ['netns', 'delete', name])
      rmSync(folder, { recursive: true, force: true })
    },
  }
}
