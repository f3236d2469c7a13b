import { fileTables } from './001-files.ts'
import { receiverTables } from './001-receivers.ts'

/** The tables have no foreign keys: checking them would cost every row of every batch. */
export const initial = (schema: string): string => `
CREATE TABLE "${schema}".pipelines (
  name text PRIMARY KEY,
  id text NOT NULL DEFAULT substr(md5(gen_random_uuid()::text), 1, 12),
  generation integer NOT NULL DEFAULT 1,
  epoch bigint NOT NULL DEFAULT 0,
  owner uuid,
  layout text,
  revision integer NOT NULL DEFAULT 0,
  paused_at timestamptz,
  claimed_at timestamptz,
  profile json
);

CREATE TABLE "${schema}".workers (
  pipeline text NOT NULL,
  id uuid NOT NULL,
  host text NOT NULL,
  pid integer NOT NULL,
  state text NOT NULL,
  error_code text,
  error text,
  error_at timestamptz,
  started_at timestamptz NOT NULL DEFAULT now(),
  stalled_ms real NOT NULL,
  outbox_stalled_ms real NOT NULL,
  lag bigint NOT NULL,
  seen_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (pipeline, id)
) WITH (fillfactor = 50);

CREATE TABLE "${schema}".offsets (
  pipeline text NOT NULL,
  source text NOT NULL,
  topic text NOT NULL,
  partition integer NOT NULL,
  next_offset bigint NOT NULL,
  end_offset bigint,
  fingerprint text,
  plan jsonb,
  epoch bigint NOT NULL,
  owner uuid NOT NULL,
  updated_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (pipeline, source, topic, partition)
) WITH (fillfactor = 50);

CREATE TABLE "${schema}".operators (
  id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  pipeline text NOT NULL,
  name text NOT NULL,
  kind text NOT NULL,
  parameters jsonb NOT NULL,
  version integer NOT NULL,
  UNIQUE (pipeline, name)
);

CREATE TABLE "${schema}".state (
  operator_id integer NOT NULL,
  key_hash integer NOT NULL,
  due double precision,
  version smallint NOT NULL,
  key text COLLATE "C" NOT NULL,
  long_key text,
  value bytea NOT NULL,
  PRIMARY KEY (operator_id, key)
) WITH (fillfactor = 50);

CREATE INDEX state_due ON "${schema}".state (operator_id, due, key) WHERE due IS NOT NULL;

CREATE TABLE "${schema}".batches (
  pipeline text NOT NULL,
  id bigint GENERATED ALWAYS AS IDENTITY,
  generation integer NOT NULL,
  epoch bigint NOT NULL,
  batch_time timestamptz NOT NULL,
  committed_at timestamptz NOT NULL DEFAULT clock_timestamp(),
  records integer NOT NULL,
  shuffled integer NOT NULL,
  bytes bigint NOT NULL,
  dead_letters integer NOT NULL,
  late_records integer NOT NULL,
  scheduling_delay_ms real NOT NULL,
  plan_ms real NOT NULL DEFAULT 0,
  read_ms real NOT NULL,
  process_ms real NOT NULL,
  send_ms real NOT NULL DEFAULT 0,
  write_ms real NOT NULL,
  lag bigint NOT NULL DEFAULT 0,
  watermark_ms double precision,
  counts json,
  ranges jsonb NOT NULL,
  PRIMARY KEY (pipeline, id)
);

CREATE TABLE "${schema}".outbox (
  pipeline text NOT NULL,
  channel text NOT NULL,
  id bigint GENERATED ALWAYS AS IDENTITY,
  token uuid NOT NULL DEFAULT gen_random_uuid(),
  epoch bigint NOT NULL,
  payload bytea NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (pipeline, channel, id)
);

-- Entries live for moments, so compressing them would only cost time.
ALTER TABLE "${schema}".outbox ALTER payload SET STORAGE EXTERNAL;

CREATE TABLE "${schema}".shuffles (
  pipeline text PRIMARY KEY,
  entries bigint NOT NULL
) WITH (fillfactor = 50);

CREATE TABLE "${schema}".dead_letters (
  pipeline text NOT NULL,
  id bigint GENERATED ALWAYS AS IDENTITY,
  generation integer NOT NULL,
  source text NOT NULL,
  topic text NOT NULL,
  partition integer NOT NULL,
  record_offset bigint NOT NULL,
  timestamp_ms double precision NOT NULL,
  key bytea,
  value bytea,
  header_names bytea[] NOT NULL,
  header_values bytea[] NOT NULL,
  stage text NOT NULL,
  operator text NOT NULL,
  error text NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  queued boolean NOT NULL DEFAULT false,
  plan bigint,
  replayed_at timestamptz,
  reread text,
  PRIMARY KEY (pipeline, id)
);

CREATE INDEX dead_letters_queued ON "${schema}".dead_letters (pipeline, id) WHERE queued;

CREATE TABLE "${schema}".gaps (
  pipeline text NOT NULL,
  id bigint GENERATED ALWAYS AS IDENTITY,
  generation integer NOT NULL,
  source text NOT NULL,
  topic text NOT NULL,
  partition integer NOT NULL,
  from_offset bigint NOT NULL,
  until_offset bigint NOT NULL,
  created_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (pipeline, id)
);
${fileTables(schema)}
${receiverTables(schema)}`
