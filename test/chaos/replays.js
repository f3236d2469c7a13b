/** Releases held payments, and replays their dead letters with the real command. */
export class Replays {
  /** As the commands reported it. */
  passed = 0
  #world

  constructor(world) {
    this.#world = world
  }

  /** Returns the command's process. */
  start(releases = 1) {
    const { payments, switches, fleet } = this.#world
    payments.releases += releases
    switches.set('releases', payments.releases)
    return fleet.command(['dead-letters', 'replay'], ['--yes', '--json'])
  }

  /** With no fault in its way, the command must work. It exits with 1 if it leaves letters that are still held. */
  async complete(releases) {
    const command = this.start(releases)
    const code = await command.exited
    const { error, result } = JSON.parse(command.stdout || '{"error":true}')
    if (error || code > 1)
      this.#world.fleet.crashes.push(`dead-letters replay: ${command.stdout}${command.stderr}`)
    this.passed += result?.passed ?? 0
  }
}
