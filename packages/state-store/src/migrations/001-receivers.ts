/** The write-ahead log of `@onceward/source-receiver`: the head of each partition, and its packed records. */
export const receiverTables = (schema: string): string => `
CREATE TABLE "${schema}".receivers (
  pipeline text NOT NULL,
  source text NOT NULL,
  topic text NOT NULL,
  partition integer NOT NULL,
  next_offset bigint NOT NULL,
  checkpoint text,
  write_id uuid,
  epoch bigint NOT NULL,
  owner uuid NOT NULL,
  updated_at timestamptz NOT NULL DEFAULT now(),
  PRIMARY KEY (pipeline, source, topic, partition)
) WITH (fillfactor = 50);

CREATE TABLE "${schema}".receiver_log (
  pipeline text NOT NULL,
  source text NOT NULL,
  topic text NOT NULL,
  partition integer NOT NULL,
  from_offset bigint NOT NULL,
  until_offset bigint NOT NULL,
  lost_from bigint,
  lost_until bigint,
  payload bytea NOT NULL,
  PRIMARY KEY (pipeline, source, topic, partition, until_offset)
);

-- Rows live until their batch commits, so compressing them would only cost time.
ALTER TABLE "${schema}".receiver_log ALTER payload SET STORAGE EXTERNAL;
`
