// Keeps one worker in its Kafka group, and finds out which slots it has.
//
// The consumer of kafkajs is not used, because it fetches whatever it is assigned, and stops work for every
// rebalance. A member only joins and sends heartbeats. It usually runs in a thread of its own, and talks to
// `KafkaMembership` through the commands and events of messages.ts.
//
// The loop in `#run` is in one of these states:
// - Finding the coordinator (no `#coordinator`): at the start, and after any error.
// - Joining (`#mustJoin`): it sends JoinGroup and SyncGroup, and emits the slots that it was `assigned`.
// - Stable: it sends heartbeats. It joins again when Kafka announces a rebalance, or the number of slots
//   changes.
// - Leaving (`#leaving`): it tells the coordinator, emits `left`, and stops for good.
//
// The member keeps its slots during a rebalance. It gives them up early only if Kafka has dropped it from the
// group, or has been out of reach for a session timeout.
//
// Invariant: a request is `confirmed` only by a heartbeat that was sent after the request arrived, and that
// found the group stable. Exactly-once does not depend on any of this, since the store fences a worker with
// stale slots.
import { setTimeout as sleep } from 'node:timers/promises'
import { OncewardError } from '@onceward/core'
import { locate } from '@onceward/core/internal'
import { Client } from '../client/client.ts'
import type { Address } from '../connection.ts'
import { CODE } from '../protocol/error-codes.ts'
import { findCoordinatorRequest } from '../protocol/find-coordinator.ts'
import {
  heartbeatRequest,
  joinGroupRequest,
  leaveGroupRequest,
  type MemberIdentity,
  syncGroupRequest,
} from '../protocol/group-membership.ts'
import { sourceReplyError } from '../protocol/source-errors.ts'
import { assignSlots } from './assign-slots.ts'
import type { MemberCommand, MemberEvent, MemberSetup } from './messages.ts'

/** A member learns of a rebalance from its next heartbeat, so this interval bounds the delay of a hand-over. */
const HEARTBEAT_MS = 300
const LEAVE_TIMEOUT_MS = 2000

const REJOIN: readonly number[] = [CODE.rebalanceInProgress, CODE.memberIdRequired]

export class Member {
  readonly #setup: MemberSetup
  readonly #emit: (event: MemberEvent) => void
  #client: Client
  #coordinator: Address | undefined
  #identity: MemberIdentity
  #slots: number
  #owned: readonly number[] = []
  #mustJoin = true
  #lastRequestId = 0
  #lastContact = performance.now()
  #wakeUp = new AbortController()
  #leaving = false

  constructor(setup: MemberSetup, emit: (event: MemberEvent) => void) {
    this.#setup = setup
    this.#emit = emit
    this.#slots = setup.slots
    this.#identity = { group: setup.group, generation: -1, memberId: '' }
    this.#client = this.#connect()
    void this.#run()
  }

  handle(command: MemberCommand): void {
    if (command.type === 'confirm') this.#lastRequestId = command.requestId
    else if (command.type === 'leave') void this.#leave()
    else if (command.slots !== this.#slots) {
      this.#slots = command.slots
      this.#mustJoin = true
    }
    this.#wakeUp.abort()
  }

  async #run(): Promise<void> {
    while (!this.#leaving) {
      this.#wakeUp = new AbortController()
      const pause = (signal?: AbortSignal): Promise<void> =>
        sleep(HEARTBEAT_MS, undefined, { signal }).catch(() => {})
      try {
        this.#coordinator ??= await this.#findCoordinator()
        const isStable = this.#mustJoin
          ? await this.#join(this.#coordinator)
          : await this.#heartbeat(this.#coordinator)
        if (isStable) await pause(this.#wakeUp.signal)
      } catch (error) {
        if (this.#leaving) return
        this.#fail(locate(error))
        await pause()
      }
    }
  }

  async #heartbeat(coordinator: Address): Promise<boolean> {
    const requestId = this.#lastRequestId
    const { errorCode } = await this.#client.send(coordinator, heartbeatRequest(this.#identity))
    const isStable = this.#accept(errorCode) && !this.#mustJoin
    if (isStable) this.#emit({ type: 'confirmed', requestId })
    return isStable
  }

  /**
   * The worker goes on using its slots during a join. Most rebalances leave them where they are, and the store
   * fences the worker if they have moved. Returns false, since only a heartbeat shows that the group is stable.
   */
  async #join(coordinator: Address): Promise<false> {
    const metadata = { slots: this.#slots, owned: this.#owned }
    const joined = await this.#client.send(
      coordinator,
      joinGroupRequest(this.#identity, this.#setup.sessionTimeoutMs, metadata),
    )
    const { memberId, generation } = joined
    if (memberId) this.#identity = { ...this.#identity, memberId }
    if (!this.#accept(joined.errorCode)) return false
    this.#identity = { ...this.#identity, generation }

    const synced = await this.#client.send(
      coordinator,
      syncGroupRequest(this.#identity, assignSlots(joined.members)),
    )
    if (!this.#accept(synced.errorCode)) return false
    this.#mustJoin = metadata.slots !== this.#slots
    this.#owned = synced.slots
    this.#emit({ type: 'assigned', slots: synced.slots })
    return false
  }

  /**
   * Returns true for a success, and false for an error code that means "join again". Throws for any other code.
   */
  #accept(errorCode: number): boolean {
    if (errorCode === CODE.unknownMember) this.#identity = { ...this.#identity, memberId: '' }
    if (errorCode === CODE.unknownMember || errorCode === CODE.illegalGeneration) this.#loseSlots()
    else if (errorCode !== CODE.none && !REJOIN.includes(errorCode)) throw this.#errorOf(errorCode)
    this.#lastContact = performance.now()
    this.#mustJoin ||= errorCode !== CODE.none
    return errorCode === CODE.none
  }

  #errorOf(errorCode: number): OncewardError {
    if (errorCode === CODE.groupDenied) return groupDenied(this.#setup.group)
    if (errorCode !== CODE.invalidSessionTimeout) return sourceReplyError(errorCode)
    return new OncewardError(
      'INVALID_OPTION',
      `The broker refuses a session timeout of ${this.#setup.sessionTimeoutMs} ms`,
      {
        remedy:
          'Set group.sessionTimeout within its group.min.session.timeout.ms and group.max.session.timeout.ms.',
      },
    )
  }

  #loseSlots(): void {
    this.#owned = []
    this.#mustJoin = true
    this.#emit({ type: 'assigned', slots: undefined })
  }

  #fail(error: OncewardError): void {
    this.#client.close()
    this.#client = this.#connect()
    this.#coordinator = undefined
    const isCutOff = performance.now() - this.#lastContact > this.#setup.sessionTimeoutMs
    if (isCutOff) this.#loseSlots()
    // A transient error, such as a coordinator that is moving, is reported only once the session has run out.
    if (isCutOff || !error.transient)
      this.#emit({ type: 'failed', code: error.code, reason: error.reason, remedy: error.remedy })
  }

  /** Uses a new connection, since a join may still be waiting for its reply on the usual one. */
  async #leave(): Promise<void> {
    this.#leaving = true
    this.#client.close()
    const client = this.#connect()
    if (this.#coordinator && this.#identity.memberId) {
      const leaving = client.send(this.#coordinator, leaveGroupRequest(this.#identity)).catch(() => {})
      await Promise.race([leaving, sleep(LEAVE_TIMEOUT_MS, undefined, { ref: false })])
    }
    client.close()
    this.#emit({ type: 'left' })
  }

  async #findCoordinator(): Promise<Address> {
    const request = findCoordinatorRequest('group', this.#setup.group)
    const found = await this.#client.send(await this.#client.anyBroker(), request)
    if (found.errorCode !== CODE.none) throw this.#errorOf(found.errorCode)
    return found
  }

  /** The request timeout is longer than the session timeout, because the reply to a join can take that long. */
  #connect(): Client {
    const { connection, sessionTimeoutMs } = this.#setup
    return new Client({ ...connection, requestTimeoutMs: sessionTimeoutMs + 2000 })
  }
}

function groupDenied(group: string): OncewardError {
  return new OncewardError('ACCESS_DENIED', `Kafka refuses access to the group ${group}`, {
    remedy: "Grant this user Read on the groups that start with 'onceward.'.",
  })
}
