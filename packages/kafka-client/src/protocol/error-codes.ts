/** Kafka's error codes, as far as Onceward tells them apart. */
export const CODE = {
  none: 0,
  offsetOutOfRange: 1,
  corruptMessage: 2,
  unknownTopic: 3,
  leaderNotAvailable: 5,
  notLeader: 6,
  requestTimedOut: 7,
  messageTooLarge: 10,
  metadataTooLarge: 12,
  networkException: 13,
  coordinatorLoading: 14,
  coordinatorNotAvailable: 15,
  notCoordinator: 16,
  invalidTopic: 17,
  recordListTooLarge: 18,
  notEnoughReplicas: 19,
  notEnoughReplicasAfterAppend: 20,
  illegalGeneration: 22,
  unknownMember: 25,
  invalidSessionTimeout: 26,
  rebalanceInProgress: 27,
  topicDenied: 29,
  groupDenied: 30,
  clusterDenied: 31,
  invalidTimestamp: 32,
  topicExists: 36,
  invalidPartitions: 37,
  invalidReplication: 38,
  invalidConfig: 40,
  policyViolation: 44,
  invalidTransactionTimeout: 50,
  concurrentTransactions: 51,
  transactionalIdDenied: 53,
  notAttempted: 55,
  storageError: 56,
  memberIdRequired: 79,
  invalidRecord: 87,
  unstableOffsets: 88,
} as const

export interface Reply {
  readonly errorCode: number
}

/**
 * Reduces the codes of all partitions in a reply to one. `notAttempted` only says that another partition
 * failed, so any other error is preferred to it.
 */
export function firstError(codes: readonly number[]): Reply {
  return {
    errorCode: codes.find((code) => code !== CODE.none && code !== CODE.notAttempted) ?? Math.max(...codes),
  }
}
