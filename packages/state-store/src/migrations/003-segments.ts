import { copyGrants } from './copy-grants.ts'

/**
 * State moves from a row for each key to segments of sorted entries. The rows stay where they are, so this takes no
 * time however many there are, and workers fold them in later. `operators` learns the form of each table that 0.1 knew.
 *
 * Segments are compressed already, and are read in slices, which PostgreSQL can do only for a value that it has not
 * compressed itself. Merges delete them all the time, so vacuum is told to come early and not to pause.
 */
export const segments = (schema: string): string => `
CREATE TABLE "${schema}".state_segments (
  id uuid PRIMARY KEY,
  operator_id integer NOT NULL,
  tree text NOT NULL,
  run bigint NOT NULL,
  first_key bytea NOT NULL,
  last_key bytea NOT NULL,
  entries integer NOT NULL,
  tombstones integer NOT NULL,
  last_due double precision,
  share text NOT NULL,
  exclusions text NOT NULL,
  index_bytes integer NOT NULL,
  data bytea NOT NULL
) WITH (toast.autovacuum_vacuum_scale_factor = 0.02, toast.autovacuum_vacuum_cost_delay = 0);

ALTER TABLE "${schema}".state_segments ALTER data SET STORAGE EXTERNAL;

CREATE INDEX state_segments_operator ON "${schema}".state_segments (operator_id);

ALTER TABLE "${schema}".operators
  ADD layout text NOT NULL DEFAULT 'keys',
  ADD composite boolean NOT NULL DEFAULT false,
  ADD expires boolean NOT NULL DEFAULT false,
  ADD expires_until double precision NOT NULL DEFAULT '-Infinity';

UPDATE "${schema}".operators SET
  layout = CASE WHEN kind IN ('eventTime', 'shuffle') THEN 'rows' ELSE 'keys' END,
  composite = name LIKE '%/panes' OR (kind = 'eventWindow' AND parameters ->> 'window' NOT LIKE 'session%'),
  expires = name NOT LIKE '%/%' AND kind IN ('aggregate', 'dedupe', 'joinTable', 'process', 'updateStateByKey');
${copyGrants(schema, ['state_segments'])}`
