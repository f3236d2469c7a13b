import { copyGrants } from './copy-grants.ts'

/**
 * `leases` has a row for each claim, and counts its commits. `partitions` is null for a lease on all of them.
 * `lease_writes` counts what a lease writes beside its batches, in a row for each task, so that no task waits for
 * another's lock. Both get the grants of `offsets`, so that every role that could run a worker still can.
 */
export const leases = (schema: string): string => `
CREATE TABLE "${schema}".leases (
  id uuid PRIMARY KEY DEFAULT gen_random_uuid(),
  pipeline text NOT NULL,
  epoch bigint NOT NULL,
  worker uuid NOT NULL,
  partitions text[],
  commits bigint NOT NULL DEFAULT 0,
  claimed_at timestamptz NOT NULL DEFAULT now(),
  ended_at timestamptz
) WITH (fillfactor = 50);

CREATE INDEX leases_ended ON "${schema}".leases (pipeline, ended_at);

CREATE TABLE "${schema}".lease_writes (
  lease uuid NOT NULL,
  task text NOT NULL,
  writes bigint NOT NULL,
  PRIMARY KEY (lease, task)
) WITH (fillfactor = 50);
${copyGrants(schema, ['leases', 'lease_writes'])}`
