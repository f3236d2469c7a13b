/** The part of the initial migration that `source-files` uses. `details` is JSON, in `file_logs.version`. */
export const fileTables = (schema: string): string => `
CREATE TABLE "${schema}".file_logs (
  pipeline text NOT NULL,
  source text NOT NULL,
  topic text NOT NULL,
  id text NOT NULL,
  version integer NOT NULL,
  end_offset bigint NOT NULL DEFAULT 0,
  history_until numeric,
  PRIMARY KEY (pipeline, source, topic)
) WITH (fillfactor = 50);

CREATE TABLE "${schema}".files (
  pipeline text NOT NULL,
  source text NOT NULL,
  topic text NOT NULL,
  id bigint NOT NULL,
  path text NOT NULL,
  logged_bytes bigint NOT NULL,
  details text NOT NULL,
  PRIMARY KEY (pipeline, source, topic, id)
);

CREATE TABLE "${schema}".file_segments (
  pipeline text NOT NULL,
  source text NOT NULL,
  topic text NOT NULL,
  from_offset bigint NOT NULL,
  until_offset bigint NOT NULL,
  path text NOT NULL,
  first_byte bigint NOT NULL,
  first_line bigint NOT NULL,
  details text NOT NULL,
  PRIMARY KEY (pipeline, source, topic, until_offset)
);
`
