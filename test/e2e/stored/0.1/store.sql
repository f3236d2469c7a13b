-- What Onceward 0.1 stored. It was made by generate.js, and never changes.

-- Onceward's tables. Applying this again does nothing.
BEGIN ISOLATION LEVEL READ COMMITTED;

DO $migration$ BEGIN
PERFORM pg_advisory_xact_lock(hashtextextended('onceward schema changes', 0));
IF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = 'onceward') THEN CREATE SCHEMA "onceward"; END IF;
IF to_regclass('"onceward".migrations') IS NOT NULL THEN RETURN; END IF;
CREATE TABLE "onceward".migrations (id serial PRIMARY KEY, name varchar(255), batch integer, migration_time timestamptz);
CREATE TABLE "onceward".migrations_lock (index serial PRIMARY KEY, is_locked integer);
END $migration$;

DO $migration$ BEGIN
IF EXISTS (SELECT FROM "onceward".migrations WHERE name = '001-initial') THEN RETURN; END IF;

CREATE TABLE "onceward".pipelines (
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

CREATE TABLE "onceward".workers (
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

CREATE TABLE "onceward".offsets (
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

CREATE TABLE "onceward".operators (
  id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
  pipeline text NOT NULL,
  name text NOT NULL,
  kind text NOT NULL,
  parameters jsonb NOT NULL,
  version integer NOT NULL,
  UNIQUE (pipeline, name)
);

CREATE TABLE "onceward".state (
  operator_id integer NOT NULL,
  key_hash integer NOT NULL,
  due double precision,
  version smallint NOT NULL,
  key text COLLATE "C" NOT NULL,
  long_key text,
  value bytea NOT NULL,
  PRIMARY KEY (operator_id, key)
) WITH (fillfactor = 50);

CREATE INDEX state_due ON "onceward".state (operator_id, due, key) WHERE due IS NOT NULL;

CREATE TABLE "onceward".batches (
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

CREATE TABLE "onceward".outbox (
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
ALTER TABLE "onceward".outbox ALTER payload SET STORAGE EXTERNAL;

CREATE TABLE "onceward".shuffles (
  pipeline text PRIMARY KEY,
  entries bigint NOT NULL
) WITH (fillfactor = 50);

CREATE TABLE "onceward".dead_letters (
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

CREATE INDEX dead_letters_queued ON "onceward".dead_letters (pipeline, id) WHERE queued;

CREATE TABLE "onceward".gaps (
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

CREATE TABLE "onceward".file_logs (
  pipeline text NOT NULL,
  source text NOT NULL,
  topic text NOT NULL,
  id text NOT NULL,
  version integer NOT NULL,
  end_offset bigint NOT NULL DEFAULT 0,
  history_until numeric,
  PRIMARY KEY (pipeline, source, topic)
) WITH (fillfactor = 50);

CREATE TABLE "onceward".files (
  pipeline text NOT NULL,
  source text NOT NULL,
  topic text NOT NULL,
  id bigint NOT NULL,
  path text NOT NULL,
  logged_bytes bigint NOT NULL,
  details text NOT NULL,
  PRIMARY KEY (pipeline, source, topic, id)
);

CREATE TABLE "onceward".file_segments (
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


CREATE TABLE "onceward".receivers (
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

CREATE TABLE "onceward".receiver_log (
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
ALTER TABLE "onceward".receiver_log ALTER payload SET STORAGE EXTERNAL;

INSERT INTO "onceward".migrations (name, batch, migration_time)
SELECT '001-initial', coalesce(max(batch), 0) + 1, now() FROM "onceward".migrations;
END $migration$;

-- For the grants that another role needs to run the pipeline, add --role.

COMMIT;

CREATE TABLE results (name text, result jsonb);
CREATE TABLE latest (name text, key text, value jsonb, PRIMARY KEY (name, key));
CREATE TABLE calls (key text, time bigint, items jsonb, count integer, PRIMARY KEY (key, time, items));

INSERT INTO onceward.batches (pipeline, id, generation, epoch, batch_time, committed_at, records, shuffled, bytes, dead_letters, late_records, scheduling_delay_ms, plan_ms, read_ms, process_ms, send_ms, write_ms, lag, watermark_ms, counts, ranges) OVERRIDING SYSTEM VALUE VALUES
('stored-group', '7', '1', '1', '2020-01-01 00:00:03.498+00', '2020-01-01 00:00:04.104+00', '2', '0', '63', '0', '0', '0', '11.861966', '6.606939', '5.531208', '2.606838', '5.672', '0', '0', '{"sources":[2,0],"outputs":[0,0,6],"state":{"onceward.shuffle":2,"at":2}}', '[{"from": 0, "topic": "stored-0.1.group", "until": 1, "source": "kafka", "partition": 0}, {"from": 0, "topic": "stored-0.1.group", "until": 1, "source": "kafka", "partition": 1}]'),
('stored-group', '8', '1', '1', '2020-01-01 00:00:03.61+00', '2020-01-01 00:00:04.104+00', '0', '6', '479', '0', '0', '0', '3.55924', '8.796005', '3.490272', '0.018007', '5.299', '0', '0', '{"sources":[0,6],"outputs":[0,2,0],"state":{"aggregate":2,"onceward.shuffle":2,"tumbling":2}}', '[{"from": 0, "topic": "onceward.stored-group.69d55690b738.shuffle-2", "until": 2, "source": "onceward.shuffle", "partition": 0}, {"from": 0, "topic": "onceward.stored-group.69d55690b738.shuffle-2", "until": 2, "source": "onceward.shuffle", "partition": 1}]'),
('stored-group', '9', '1', '2', '2020-01-01 00:00:04.032+00', '2020-01-01 00:00:04.104+00', '2', '0', '65', '0', '0', '0', '2.089578', '2.26544', '13.721482', '2.0773', '4.838', '0', '50', '{"sources":[2,0],"outputs":[0,0,5],"state":{"onceward.shuffle":2,"at":2}}', '[{"from": 1, "topic": "stored-0.1.group", "until": 2, "source": "kafka", "partition": 0}, {"from": 1, "topic": "stored-0.1.group", "until": 2, "source": "kafka", "partition": 1}]'),
('stored-inputs', '5', '1', '1', '2020-01-01 00:00:02.771+00', '2020-01-01 00:00:04.104+00', '3', '0', '69', '0', '0', '0', '20.489925', '5.252294', '1.437008', '0.014441', '7.034', '0', NULL, '{"sources":[1,1,0,0,1],"outputs":[1,1,0,0,1],"state":{}}', '[{"from": 0, "topic": "{{folder}}/in", "until": 13, "source": "directory", "partition": 0}, {"from": 0, "topic": "lines", "until": 1, "source": "lines", "partition": 0}, {"from": 0, "topic": "queue", "until": 2, "source": "queue", "partition": 0}]'),
('stored-inputs', '6', '1', '1', '2020-01-01 00:00:02.813+00', '2020-01-01 00:00:04.104+00', '2', '0', '66', '0', '0', '0', '4.991881', '4.376301', '1.220226', '0.015273', '6.94', '0', NULL, '{"sources":[0,0,1,1,0],"outputs":[0,0,1,1,0],"state":{}}', '[{"from": 0, "topic": "iterable", "until": 1, "source": "iterable", "partition": 0}, {"from": 0, "topic": "stored-0.1.copied", "until": 1, "source": "kafka", "partition": 0}]'),
('stored-outputs', '3', '1', '2', '2020-01-01 00:00:01.947+00', '2020-01-01 00:00:04.104+00', '1', '0', '8', '0', '0', '0', '7.014575', '16.010908', '1.949681', '19.5916', '5.177', '0', NULL, '{"sources":[1],"outputs":[1,1],"state":{}}', '[{"from": 0, "topic": "stored-0.1.outputs", "until": 2, "source": "kafka", "partition": 0}]'),
('stored-outputs', '4', '1', '3', '2020-01-01 00:00:02.253+00', '2020-01-01 00:00:04.104+00', '5', '0', '60', '3', '0', '0', '4.152948', '4.050646', '1.072065', '9.395897', '7.321', '0', NULL, '{"sources":[5],"outputs":[2,2],"state":{}}', '[{"from": 2, "topic": "stored-0.1.outputs", "until": 7, "source": "kafka", "partition": 0}]'),
('stored-state', '1', '1', '1', '2020-01-01 00:00:00.5+00', '2020-01-01 00:00:04.104+00', '3', '0', '95', '0', '0', '0', '3.366548', '34.047604', '52.615486', '0.220038', '41.292', '0', '20', '{"sources":[3],"outputs":[2,2,2,1,3,0,2,2,0,0,0,0,0,0,0,1,0,0,0,0,0,0,0,0,0,10,0,3],"state":{"values":1,"keys":10,"changes/panes":2,"changes/slide":1,"inverse-sums/panes":2,"inverse-sums/slide":1,"sums":1,"sums/slide":1,"inverse-sum/panes":1,"inverse-sum/slide":1,"sum":1,"sum/slide":1,"counts/panes":2,"counts/slide":1,"count/panes":1,"count/slide":1,"groups":1,"groups/slide":1,"window":1,"window/slide":1,"join":2,"hopping":4,"tumbling":2,"session":2,"at":2,"wall":1,"wall/wall-timers":1,"table":2,"expired":2,"dedupe":2,"timeout":2,"map":2,"top":2,"update":2,"codec":2,"aggregate":2,"map/initialized":1}}', '[{"from": 0, "topic": "stored-0.1.state", "until": 3, "source": "kafka", "partition": 0}]'),
('stored-state', '2', '1', '2', '2020-01-01 00:00:01.5+00', '2020-01-01 00:00:04.104+00', '2', '0', '66', '0', '0', '0', '2.746646', '3.348431', '73.09471', '0.016875', '49.697', '0', '130', '{"sources":[2],"outputs":[2,2,3,1,2,0,1,1,0,0,0,2,2,3,0,1,3,2,1,2,1,1,2,2,2,10,0,2],"state":{"keys":10,"changes":2,"changes/panes":4,"changes/slide":1,"inverse-sums":2,"inverse-sums/panes":4,"inverse-sums/slide":1,"sums":1,"sums/slide":1,"inverse-sum":1,"inverse-sum/panes":2,"inverse-sum/slide":1,"sum":1,"sum/slide":1,"counts":2,"counts/panes":4,"counts/slide":1,"count":1,"count/panes":2,"count/slide":1,"groups":1,"groups/slide":1,"window":1,"window/slide":1,"join":3,"hopping":5,"tumbling":3,"event":1,"event/event-timers":1,"session":3,"at":2,"expired":1,"dedupe":1,"timeout":2,"map":2,"top":2,"update":2,"codec":2,"aggregate":2}}', '[{"from": 3, "topic": "stored-0.1.state", "until": 5, "source": "kafka", "partition": 0}]');

INSERT INTO onceward.dead_letters (pipeline, id, generation, source, topic, partition, record_offset, timestamp_ms, key, value, header_names, header_values, stage, operator, error, created_at, queued, plan, replayed_at, reread) OVERRIDING SYSTEM VALUE VALUES
('stored-outputs', '1', '1', 'kafka', 'stored-0.1.outputs', '0', '2', '1577836802181', NULL, '3', '{}', '{}', 'process', 'map#1', '3 is refused', '2020-01-01 00:00:04.104+00', 'true', NULL, NULL, NULL),
('stored-outputs', '2', '1', 'kafka', 'stored-0.1.outputs', '0', '3', '1577836802181', NULL, '4', '{}', '{}', 'process', 'map#1', '4 is refused', '2020-01-01 00:00:04.104+00', 'false', NULL, NULL, NULL),
('stored-outputs', '3', '1', 'kafka', 'stored-0.1.outputs', '0', '4', '1577836802181', 'key', 'not JSON', '{from}', '{test}', 'decode', 'kafka', 'Unexpected token ''o'', "not JSON" is not valid JSON', '2020-01-01 00:00:04.104+00', 'false', NULL, NULL, NULL);

INSERT INTO onceward.file_logs (pipeline, source, topic, id, version, end_offset, history_until) OVERRIDING SYSTEM VALUE VALUES
('stored-inputs', 'directory', '{{folder}}/in', '8f1b1635-9894-4a20-9a8b-43c8e66cfe00', '1', '22', '0');

INSERT INTO onceward.file_segments (pipeline, source, topic, from_offset, until_offset, path, first_byte, first_line, details) OVERRIDING SYSTEM VALUE VALUES
('stored-inputs', 'directory', '{{folder}}/in', '13', '22', '{{folder}}/in/rows.csv', '13', '3', E'{"checksum":3524126242,"torn":false,"dialect":{"encoding":"utf-8","newline":"\\n","dataStart":7,"separator":";","columns":["n","name"]},"fileId":1}');

INSERT INTO onceward.files (pipeline, source, topic, id, path, logged_bytes, details) OVERRIDING SYSTEM VALUE VALUES
('stored-inputs', 'directory', '{{folder}}/in', '1', '{{folder}}/in/rows.csv', '22', E'{"lines":3,"checksum":897026796,"head":"bjtuYW1lCjE7b25lCjI7InQ7d28iCg==","tail":"bjtuYW1lCjE7b25lCjI7InQ7d28iCg==","unterminated":false,"unread":false,"dialect":{"encoding":"utf-8","newline":"\\n","dataStart":7,"separator":";","columns":["n","name"]},"inode":"10536709:1797731161181613305","size":22,"modifiedMs":1797731161413.613,"until":22}');

INSERT INTO onceward.gaps (pipeline, id, generation, source, topic, partition, from_offset, until_offset, created_at) OVERRIDING SYSTEM VALUE VALUES
('stored-outputs', '1', '1', 'kafka', 'stored-0.1.outputs', '0', '0', '1', '2020-01-01 00:00:04.104+00');

INSERT INTO onceward.offsets (pipeline, source, topic, partition, next_offset, end_offset, fingerprint, plan, epoch, owner, updated_at) OVERRIDING SYSTEM VALUE VALUES
('stored-group', 'kafka', 'stored-0.1.group', '0', '2', '2', 'N6lZaaA2QvSufiNeEzBw8w/1/1577836803675..75wlna', NULL, '2', '8e765e32-da72-4202-aac8-b33ed639cf8a', '2020-01-01 00:00:04.104+00'),
('stored-group', 'kafka', 'stored-0.1.group', '1', '2', '2', 'N6lZaaA2QvSufiNeEzBw8w/1/1577836803675..1odkm05', NULL, '2', '8e765e32-da72-4202-aac8-b33ed639cf8a', '2020-01-01 00:00:04.104+00'),
('stored-group', 'onceward.shuffle', 'onceward.stored-group.69d55690b738.shuffle-2', '0', '2', NULL, 'BnIncY_XStu6Sd-o3uf6zA/0/1797731162108..11cea40', NULL, '2', '8e765e32-da72-4202-aac8-b33ed639cf8a', '2020-01-01 00:00:04.104+00'),
('stored-group', 'onceward.shuffle', 'onceward.stored-group.69d55690b738.shuffle-2', '1', '2', NULL, 'BnIncY_XStu6Sd-o3uf6zA/0/1797731162121..l5x57q', NULL, '2', '8e765e32-da72-4202-aac8-b33ed639cf8a', '2020-01-01 00:00:04.104+00'),
('stored-inputs', 'directory', '{{folder}}/in', '0', '13', NULL, '8f1b1635-9894-4a20-9a8b-43c8e66cfe00', NULL, '2', 'ba4b3114-c311-426d-b93e-837b9b9099df', '2020-01-01 00:00:04.104+00'),
('stored-inputs', 'iterable', 'iterable', '0', '1', NULL, NULL, NULL, '2', 'ba4b3114-c311-426d-b93e-837b9b9099df', '2020-01-01 00:00:04.104+00'),
('stored-inputs', 'kafka', 'stored-0.1.copied', '0', '1', NULL, NULL, NULL, '2', 'ba4b3114-c311-426d-b93e-837b9b9099df', '2020-01-01 00:00:04.104+00'),
('stored-inputs', 'lines', 'lines', '0', '1', NULL, NULL, NULL, '2', 'ba4b3114-c311-426d-b93e-837b9b9099df', '2020-01-01 00:00:04.104+00'),
('stored-inputs', 'queue', 'queue', '0', '2', NULL, '790w0d2loaMp7p0L9hOH7n4lTsaUd-F84cQ3DSjists', NULL, '2', 'ba4b3114-c311-426d-b93e-837b9b9099df', '2020-01-01 00:00:04.104+00'),
('stored-outputs', 'kafka', 'stored-0.1.outputs', '0', '7', '7', 'QHCtOWBaTDqG5aR_ejGtYA/6/1577836802181..ixq9s8', NULL, '0', '9a0f26c5-ea0d-45db-bbd0-ed5a0fb377cf', '2020-01-01 00:00:04.104+00'),
('stored-plan', 'kafka', 'stored-0.1.plan', '0', '0', NULL, 'uIhjllhhRE-cVDgHWcKI9w', '{"time": 1577836802604, "beats": true, "until": "2", "caughtUp": true}', '2', '0df8c262-0f68-4497-89ed-78d88c37d872', '2020-01-01 00:00:04.104+00'),
('stored-state', 'kafka', 'stored-0.1.state', '0', '5', '5', 'D86PqSemQsKuDFM-9rbOiw/4/1577836801500..h2dbw', NULL, '2', 'b5dac995-0d3d-4f16-8fb8-a9a278dbf631', '2020-01-01 00:00:04.104+00');

INSERT INTO onceward.operators (id, pipeline, name, kind, parameters, version) OVERRIDING SYSTEM VALUE VALUES
('1', 'stored-state', 'aggregate', 'aggregate', '{}', '1'),
('2', 'stored-state', 'codec', 'aggregate', '{}', '2'),
('3', 'stored-state', 'update', 'updateStateByKey', '{}', '1'),
('4', 'stored-state', 'update/initialized', 'updateStateByKey', '{}', '1'),
('5', 'stored-state', 'top', 'runningTop', '{}', '1'),
('6', 'stored-state', 'map', 'mapWithState', '{}', '1'),
('7', 'stored-state', 'map/initialized', 'mapWithState', '{}', '1'),
('8', 'stored-state', 'timeout', 'mapWithState', '{}', '1'),
('9', 'stored-state', 'timeout/initialized', 'mapWithState', '{}', '1'),
('10', 'stored-state', 'dedupe', 'dedupe', '{}', '1'),
('11', 'stored-state', 'expired', 'dedupe', '{}', '1'),
('12', 'stored-state', 'table', 'joinTable', '{}', '1'),
('13', 'stored-state', 'wall', 'process', '{}', '1'),
('14', 'stored-state', 'wall/wall-timers', 'process', '{}', '1'),
('15', 'stored-state', 'at', 'eventTime', '{}', '1'),
('16', 'stored-state', 'session', 'eventWindow', '{"emit": "close", "window": "session 30ms", "allowedLateness": "0ms"}', '1'),
('17', 'stored-state', 'event', 'process', '{}', '1'),
('18', 'stored-state', 'event/wall-timers', 'process', '{}', '1'),
('19', 'stored-state', 'event/event-timers', 'process', '{}', '1'),
('20', 'stored-state', 'tumbling', 'eventWindow', '{"emit": "close", "window": "tumbling 100ms", "allowedLateness": "100ms"}', '1'),
('21', 'stored-state', 'hopping', 'eventWindow', '{"emit": "close", "window": "hopping 200ms every 100ms", "allowedLateness": "0ms"}', '1'),
('22', 'stored-state', 'join', 'intervalJoin', '{"after": "40ms", "before": "0ms"}', '1'),
('23', 'stored-state', 'window', 'window', '{"slide": "1000ms", "length": "2000ms"}', '1'),
('24', 'stored-state', 'window/slide', 'window', '{"slide": "1000ms", "length": "2000ms"}', '1'),
('25', 'stored-state', 'groups', 'groupByKeyAndWindow', '{"slide": "1000ms", "length": "2000ms"}', '1'),
('26', 'stored-state', 'groups/slide', 'groupByKeyAndWindow', '{"slide": "1000ms", "length": "2000ms"}', '1'),
('27', 'stored-state', 'count', 'countByWindow', '{"slide": "1000ms", "length": "2000ms", "inverse": "given"}', '1'),
('28', 'stored-state', 'count/panes', 'countByWindow', '{"slide": "1000ms", "length": "2000ms", "inverse": "given"}', '1'),
('29', 'stored-state', 'count/slide', 'countByWindow', '{"slide": "1000ms", "length": "2000ms"}', '1'),
('30', 'stored-state', 'counts', 'countByValueAndWindow', '{"slide": "1000ms", "length": "2000ms", "inverse": "given"}', '1'),
('31', 'stored-state', 'counts/panes', 'countByValueAndWindow', '{"slide": "1000ms", "length": "2000ms", "inverse": "given"}', '1'),
('32', 'stored-state', 'counts/slide', 'countByValueAndWindow', '{"slide": "1000ms", "length": "2000ms"}', '1'),
('33', 'stored-state', 'sum', 'reduceByWindow', '{"slide": "1000ms", "length": "2000ms"}', '1'),
('34', 'stored-state', 'sum/slide', 'reduceByWindow', '{"slide": "1000ms", "length": "2000ms"}', '1'),
('35', 'stored-state', 'inverse-sum', 'reduceByWindow', '{"slide": "1000ms", "length": "2000ms", "inverse": "given"}', '1'),
('36', 'stored-state', 'inverse-sum/panes', 'reduceByWindow', '{"slide": "1000ms", "length": "2000ms", "inverse": "given"}', '1'),
('37', 'stored-state', 'inverse-sum/slide', 'reduceByWindow', '{"slide": "1000ms", "length": "2000ms"}', '1'),
('38', 'stored-state', 'sums', 'reduceByKeyAndWindow', '{"slide": "1000ms", "length": "2000ms"}', '1'),
('39', 'stored-state', 'sums/slide', 'reduceByKeyAndWindow', '{"slide": "1000ms", "length": "2000ms"}', '1'),
('40', 'stored-state', 'inverse-sums', 'reduceByKeyAndWindow', '{"slide": "1000ms", "length": "2000ms", "inverse": "given"}', '1'),
('41', 'stored-state', 'inverse-sums/panes', 'reduceByKeyAndWindow', '{"slide": "1000ms", "length": "2000ms", "inverse": "given"}', '1'),
('42', 'stored-state', 'inverse-sums/slide', 'reduceByKeyAndWindow', '{"slide": "1000ms", "length": "2000ms"}', '1'),
('43', 'stored-state', 'changes', 'windowChanges', '{"slide": "1000ms", "length": "2000ms", "inverse": "given"}', '1'),
('44', 'stored-state', 'changes/panes', 'windowChanges', '{"slide": "1000ms", "length": "2000ms", "inverse": "given"}', '1'),
('45', 'stored-state', 'changes/slide', 'windowChanges', '{"slide": "1000ms", "length": "2000ms"}', '1'),
('46', 'stored-state', 'keys', 'updateStateByKey', '{}', '1'),
('47', 'stored-state', 'keys/initialized', 'updateStateByKey', '{}', '1'),
('48', 'stored-state', 'new-keys', 'updateStateByKey', '{}', '1'),
('49', 'stored-state', 'new-keys/initialized', 'updateStateByKey', '{}', '1'),
('50', 'stored-state', 'values', 'mapWithState', '{}', '1'),
('51', 'stored-state', 'values/initialized', 'mapWithState', '{}', '1'),
('52', 'stored-group', 'onceward.shuffle', 'shuffle', '{}', '1'),
('53', 'stored-group', 'at', 'eventTime', '{}', '1'),
('54', 'stored-group', 'tumbling', 'eventWindow', '{"emit": "close", "window": "tumbling 100ms", "allowedLateness": "0ms"}', '1'),
('55', 'stored-group', 'aggregate', 'aggregate', '{}', '1');

INSERT INTO onceward.outbox (pipeline, channel, id, token, epoch, payload, created_at) OVERRIDING SYSTEM VALUE VALUES
('stored-group', 'onceward.shuffle', '6', '95deba5c-4b2c-47dc-a780-87a9fb6e4ddb', '2', E'\\001\\000,onceward.stored-group.69d55690b738.shuffle-2\\000\\000\\001o^f\\367\\324\\000\\000\\000\\002\\000\\000\\000\\000\\000\\000\\001\\006\\000\\000\\000\\314\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\300\\377\\377\\377\\377\\0021\\221\\224\\357\\000\\023\\000\\000\\000\\000\\000\\000\\001o^f\\367\\324\\000\\000\\001o^f\\367\\324\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\001\\004"M\\030`@\\202\\200\\000\\000\\000\\377#\\356\\002\\000\\000\\000\\001\\340\\0021 1\\012["tumbling/0/key","item",["a",4],50,0]''\\000\\014\\2178],120,1)\\000\\003\\376\\035marks",[[0,50],[1,50]]]\\012["aggregate/combined\\203\\000\\300["12",1]]]\\012\\000\\000\\000\\000\\000\\000\\000\\000\\001\\000\\000\\000\\204\\000\\000\\000s\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000g\\377\\377\\377\\377\\002>\\311z\\027\\000\\020\\000\\000\\000\\000\\000\\000\\001o^f\\367\\324\\000\\000\\001o^f\\367\\324\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\001j\\000\\000\\000\\001^1 1\\012["tumbling/0/key","marks",[[0,50],[1,50]]]\\012\\000', '2020-01-01 00:00:04.104+00'),
('stored-outputs', 'files', '4', '34c45cdf-0c1e-4357-b362-1b2aeb898fa9', '3', '{"version":1,"staging":".onceward/a941d3edb149.files.staging/e3-c7a47e6038292af2","stem":"stored-outputs-files-g1-20200101T000002253Z-p0-e3-c7a47e6038292af2","extension":".jsonl","directories":["odd","even"]}', '2020-01-01 00:00:04.104+00'),
('stored-outputs', 'topic:stored-0.1.sent', '1', '9db32449-e32a-4e0b-8e3e-14bf19c56a9b', '2', E'\\001\\000\\017stored-0.1.sent\\000\\000\\001o^f\\357\\306\\000\\000\\000\\001\\000\\000\\000\\000\\000\\000\\000\\\\\\000\\000\\000K\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000?\\377\\377\\377\\377\\002\\277\\211\\250\\003\\000\\020\\000\\000\\000\\000\\000\\000\\001o^f\\350\\002\\000\\000\\001o^f\\350\\002\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\001\\032\\000\\000\\000\\004k2\\0022\\002\\002n\\0022', '2020-01-01 00:00:04.104+00'),
('stored-outputs', 'topic:stored-0.1.sent', '3', '8ed10837-f69b-484f-8d9c-6955dd345ae4', '3', E'\\001\\000\\017stored-0.1.sent\\000\\000\\001o^f\\360\\335\\000\\000\\000\\001\\000\\000\\000\\000\\000\\000\\000{\\000\\000\\000Y\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000M\\377\\377\\377\\377\\002\\371\\2363B\\000\\020\\000\\000\\000\\001\\000\\000\\001o^f\\350\\005\\000\\000\\001o^f\\350\\006\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\000\\002\\032\\000\\000\\000\\004k5\\0025\\002\\002n\\0025\\032\\000\\002\\002\\004k6\\0026\\002\\002n\\0026', '2020-01-01 00:00:04.104+00');

INSERT INTO onceward.pipelines (name, id, generation, epoch, owner, layout, revision, paused_at, claimed_at, profile) OVERRIDING SYSTEM VALUE VALUES
('stored-group', '69d55690b738', '1', '2', '8e765e32-da72-4202-aac8-b33ed639cf8a', 'd4094d09b51fd9ef', '0', NULL, '2020-01-01 00:00:04.104+00', '{"nodes":[{"name":"kafka","role":"source","kind":"source","stateful":false,"inputs":[]},{"name":"values#1","role":"operator","kind":"values","stateful":false,"inputs":[0]},{"name":"at","role":"operator","kind":"eventTime","stateful":true,"inputs":[1]},{"name":"map#1","role":"operator","kind":"map","stateful":false,"inputs":[2]},{"name":"tumbling","role":"operator","kind":"eventWindow","stateful":true,"inputs":[3]},{"name":"map#2","role":"operator","kind":"map","stateful":false,"inputs":[4]},{"name":"map#3","role":"operator","kind":"map","stateful":false,"inputs":[5]},{"name":"aggregate","role":"operator","kind":"aggregate","stateful":true,"inputs":[3]},{"name":"map#4","role":"operator","kind":"map","stateful":false,"inputs":[7]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[6]},{"name":"latest","role":"output","kind":"transactional","stateful":false,"inputs":[8]}],"paths":[{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"latest","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}}],"targetMs":1000,"stuckAfterMs":60000,"maxRecords":250000,"maxBytes":33554432}'),
('stored-inputs', '8167914aa99f', '1', '2', 'ba4b3114-c311-426d-b93e-837b9b9099df', NULL, '0', NULL, '2020-01-01 00:00:04.104+00', '{"nodes":[{"name":"directory","role":"source","kind":"source","stateful":false,"inputs":[]},{"name":"lines","role":"source","kind":"source","stateful":false,"inputs":[]},{"name":"iterable","role":"source","kind":"source","stateful":false,"inputs":[]},{"name":"kafka","role":"source","kind":"source","stateful":false,"inputs":[]},{"name":"queue","role":"source","kind":"source","stateful":false,"inputs":[]},{"name":"map#1","role":"operator","kind":"map","stateful":false,"inputs":[0]},{"name":"map#2","role":"operator","kind":"map","stateful":false,"inputs":[2]},{"name":"map#3","role":"operator","kind":"map","stateful":false,"inputs":[3]},{"name":"map#4","role":"operator","kind":"map","stateful":false,"inputs":[5]},{"name":"map#5","role":"operator","kind":"map","stateful":false,"inputs":[1]},{"name":"map#6","role":"operator","kind":"map","stateful":false,"inputs":[6]},{"name":"map#7","role":"operator","kind":"map","stateful":false,"inputs":[7]},{"name":"map#8","role":"operator","kind":"map","stateful":false,"inputs":[4]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[8]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[9]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[10]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[11]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[12]}],"paths":[{"source":"directory","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"lines","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Logged together with a checkpoint, from which the receiver goes on"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"iterable","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Logged together with their count, which a new run skips"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Records and their Kafka offsets are logged in one transaction"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"queue","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}}],"targetMs":1000,"stuckAfterMs":60000,"maxRecords":250000,"maxBytes":33554432}'),
('stored-outputs', 'a941d3edb149', '1', '3', '9a0f26c5-ea0d-45db-bbd0-ed5a0fb377cf', NULL, '2', '2020-01-01 00:00:04.104+00', '2020-01-01 00:00:04.104+00', '{"nodes":[{"name":"kafka","role":"source","kind":"source","stateful":false,"inputs":[]},{"name":"values#1","role":"operator","kind":"values","stateful":false,"inputs":[0]},{"name":"map#1","role":"operator","kind":"map","stateful":false,"inputs":[1]},{"name":"map#2","role":"operator","kind":"map","stateful":false,"inputs":[2]},{"name":"topic:stored-0.1.sent","role":"output","kind":"relayed","stateful":false,"inputs":[3]},{"name":"files","role":"output","kind":"staged","stateful":false,"inputs":[2]}],"paths":[{"source":"kafka","output":"topic:stored-0.1.sent","guarantee":"at-most-once","stages":{"input":{"guarantee":"at-most-once","note":"Records that retention deletes unread are skipped, and noted in gaps"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"For consumers that read with isolation.level=read_committed"}}},{"source":"kafka","output":"files","guarantee":"at-most-once","stages":{"input":{"guarantee":"at-most-once","note":"Records that retention deletes unread are skipped, and noted in gaps"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Hidden until the batch has committed, then published"}}}],"targetMs":1000,"stuckAfterMs":60000,"maxRecords":250000,"maxBytes":33554432}'),
('stored-plan', '1adbbfa798e7', '2', '2', '0df8c262-0f68-4497-89ed-78d88c37d872', NULL, '1', NULL, '2020-01-01 00:00:04.104+00', '{"nodes":[{"name":"kafka","role":"source","kind":"source","stateful":false,"inputs":[]},{"name":"values#1","role":"operator","kind":"values","stateful":false,"inputs":[0]},{"name":"calls","role":"output","kind":"idempotent","stateful":false,"inputs":[1]}],"paths":[{"source":"kafka","output":"calls","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"If the target overwrites or skips by the key; otherwise at least once"}}}],"targetMs":1000,"stuckAfterMs":60000,"maxRecords":250000,"maxBytes":33554432}'),
('stored-state', 'ab19b258eca4', '1', '2', 'b5dac995-0d3d-4f16-8fb8-a9a278dbf631', NULL, '0', NULL, '2020-01-01 00:00:04.104+00', '{"nodes":[{"name":"kafka","role":"source","kind":"source","stateful":false,"inputs":[]},{"name":"values#1","role":"operator","kind":"values","stateful":false,"inputs":[0]},{"name":"map#1","role":"operator","kind":"map","stateful":false,"inputs":[1]},{"name":"aggregate","role":"operator","kind":"aggregate","stateful":true,"inputs":[2]},{"name":"codec","role":"operator","kind":"aggregate","stateful":true,"inputs":[2]},{"name":"update","role":"operator","kind":"updateStateByKey","stateful":true,"inputs":[2]},{"name":"filter#1","role":"operator","kind":"filter","stateful":false,"inputs":[2]},{"name":"top","role":"operator","kind":"runningTop","stateful":true,"inputs":[6]},{"name":"map#2","role":"operator","kind":"map","stateful":false,"inputs":[7]},{"name":"map#3","role":"operator","kind":"map","stateful":false,"inputs":[3]},{"name":"map#4","role":"operator","kind":"map","stateful":false,"inputs":[4]},{"name":"map#5","role":"operator","kind":"map","stateful":false,"inputs":[5]},{"name":"map#6","role":"operator","kind":"map","stateful":false,"inputs":[8]},{"name":"map","role":"operator","kind":"mapWithState","stateful":true,"inputs":[2]},{"name":"timeout","role":"operator","kind":"mapWithState","stateful":true,"inputs":[2]},{"name":"dedupe","role":"operator","kind":"dedupe","stateful":true,"inputs":[2]},{"name":"expired","role":"operator","kind":"dedupe","stateful":true,"inputs":[2]},{"name":"filter#2","role":"operator","kind":"filter","stateful":false,"inputs":[2]},{"name":"filter#3","role":"operator","kind":"filter","stateful":false,"inputs":[2]},{"name":"table","role":"operator","kind":"joinTable","stateful":true,"inputs":[17,18]},{"name":"wall","role":"operator","kind":"process","stateful":true,"inputs":[2]},{"name":"map#7","role":"operator","kind":"map","stateful":false,"inputs":[13]},{"name":"map#8","role":"operator","kind":"map","stateful":false,"inputs":[14]},{"name":"map#9","role":"operator","kind":"map","stateful":false,"inputs":[15]},{"name":"map#10","role":"operator","kind":"map","stateful":false,"inputs":[16]},{"name":"map#11","role":"operator","kind":"map","stateful":false,"inputs":[19]},{"name":"map#12","role":"operator","kind":"map","stateful":false,"inputs":[20]},{"name":"at","role":"operator","kind":"eventTime","stateful":true,"inputs":[1]},{"name":"map#13","role":"operator","kind":"map","stateful":false,"inputs":[27]},{"name":"session","role":"operator","kind":"eventWindow","stateful":true,"inputs":[28]},{"name":"event","role":"operator","kind":"process","stateful":true,"inputs":[28]},{"name":"tumbling","role":"operator","kind":"eventWindow","stateful":true,"inputs":[28]},{"name":"map#14","role":"operator","kind":"map","stateful":false,"inputs":[31]},{"name":"hopping","role":"operator","kind":"eventWindow","stateful":true,"inputs":[28]},{"name":"map#15","role":"operator","kind":"map","stateful":false,"inputs":[33]},{"name":"map#16","role":"operator","kind":"map","stateful":false,"inputs":[29]},{"name":"filter#4","role":"operator","kind":"filter","stateful":false,"inputs":[28]},{"name":"filter#5","role":"operator","kind":"filter","stateful":false,"inputs":[28]},{"name":"join","role":"operator","kind":"intervalJoin","stateful":true,"inputs":[36,37]},{"name":"map#17","role":"operator","kind":"map","stateful":false,"inputs":[30]},{"name":"map#18","role":"operator","kind":"map","stateful":false,"inputs":[32]},{"name":"map#19","role":"operator","kind":"map","stateful":false,"inputs":[34]},{"name":"map#20","role":"operator","kind":"map","stateful":false,"inputs":[35]},{"name":"map#21","role":"operator","kind":"map","stateful":false,"inputs":[29]},{"name":"map#22","role":"operator","kind":"map","stateful":false,"inputs":[38]},{"name":"map#23","role":"operator","kind":"map","stateful":false,"inputs":[1]},{"name":"filter#6","role":"operator","kind":"filter","stateful":false,"inputs":[45]},{"name":"map#24","role":"operator","kind":"map","stateful":false,"inputs":[46]},{"name":"values#2","role":"operator","kind":"values","stateful":false,"inputs":[46]},{"name":"window","role":"operator","kind":"window","stateful":true,"inputs":[48]},{"name":"groups","role":"operator","kind":"groupByKeyAndWindow","stateful":true,"inputs":[46]},{"name":"groupByKey#1","role":"operator","kind":"groupByKey","stateful":false,"inputs":[50]},{"name":"map#25","role":"operator","kind":"map","stateful":false,"inputs":[48]},{"name":"count","role":"operator","kind":"countByWindow","stateful":true,"inputs":[52]},{"name":"values#3","role":"operator","kind":"values","stateful":false,"inputs":[53]},{"name":"map#26","role":"operator","kind":"map","stateful":false,"inputs":[47]},{"name":"counts","role":"operator","kind":"countByValueAndWindow","stateful":true,"inputs":[55]},{"name":"reduce#1","role":"operator","kind":"reduce","stateful":false,"inputs":[48]},{"name":"sum","role":"operator","kind":"reduceByWindow","stateful":true,"inputs":[57]},{"name":"reduce#2","role":"operator","kind":"reduce","stateful":false,"inputs":[58]},{"name":"keyBy#1","role":"operator","kind":"keyBy","stateful":false,"inputs":[48]},{"name":"inverse-sum","role":"operator","kind":"reduceByWindow","stateful":true,"inputs":[60]},{"name":"values#4","role":"operator","kind":"values","stateful":false,"inputs":[61]},{"name":"reduceByKey#1","role":"operator","kind":"reduceByKey","stateful":false,"inputs":[46]},{"name":"sums","role":"operator","kind":"reduceByKeyAndWindow","stateful":true,"inputs":[63]},{"name":"reduceByKey#2","role":"operator","kind":"reduceByKey","stateful":false,"inputs":[64]},{"name":"inverse-sums","role":"operator","kind":"reduceByKeyAndWindow","stateful":true,"inputs":[46]},{"name":"changes","role":"operator","kind":"windowChanges","stateful":true,"inputs":[46]},{"name":"transform#1","role":"operator","kind":"transform","stateful":false,"inputs":[49]},{"name":"map#27","role":"operator","kind":"map","stateful":false,"inputs":[68]},{"name":"transform#2","role":"operator","kind":"transform","stateful":false,"inputs":[51]},{"name":"map#28","role":"operator","kind":"map","stateful":false,"inputs":[70]},{"name":"transform#3","role":"operator","kind":"transform","stateful":false,"inputs":[54]},{"name":"map#29","role":"operator","kind":"map","stateful":false,"inputs":[72]},{"name":"transform#4","role":"operator","kind":"transform","stateful":false,"inputs":[56]},{"name":"map#30","role":"operator","kind":"map","stateful":false,"inputs":[74]},{"name":"transform#5","role":"operator","kind":"transform","stateful":false,"inputs":[59]},{"name":"map#31","role":"operator","kind":"map","stateful":false,"inputs":[76]},{"name":"transform#6","role":"operator","kind":"transform","stateful":false,"inputs":[62]},{"name":"map#32","role":"operator","kind":"map","stateful":false,"inputs":[78]},{"name":"transform#7","role":"operator","kind":"transform","stateful":false,"inputs":[65]},{"name":"map#33","role":"operator","kind":"map","stateful":false,"inputs":[80]},{"name":"transform#8","role":"operator","kind":"transform","stateful":false,"inputs":[66]},{"name":"map#34","role":"operator","kind":"map","stateful":false,"inputs":[82]},{"name":"transform#9","role":"operator","kind":"transform","stateful":false,"inputs":[67]},{"name":"map#35","role":"operator","kind":"map","stateful":false,"inputs":[84]},{"name":"map#36","role":"operator","kind":"map","stateful":false,"inputs":[1]},{"name":"flatMap#1","role":"operator","kind":"flatMap","stateful":false,"inputs":[86]},{"name":"keys","role":"operator","kind":"updateStateByKey","stateful":true,"inputs":[87]},{"name":"map#37","role":"operator","kind":"map","stateful":false,"inputs":[88]},{"name":"filter#7","role":"operator","kind":"filter","stateful":false,"inputs":[86]},{"name":"flatMap#2","role":"operator","kind":"flatMap","stateful":false,"inputs":[90]},{"name":"new-keys","role":"operator","kind":"updateStateByKey","stateful":true,"inputs":[91]},{"name":"map#38","role":"operator","kind":"map","stateful":false,"inputs":[92]},{"name":"keyBy#2","role":"operator","kind":"keyBy","stateful":false,"inputs":[86]},{"name":"values","role":"operator","kind":"mapWithState","stateful":true,"inputs":[94]},{"name":"map#39","role":"operator","kind":"map","stateful":false,"inputs":[89]},{"name":"map#40","role":"operator","kind":"map","stateful":false,"inputs":[93]},{"name":"map#41","role":"operator","kind":"map","stateful":false,"inputs":[95]},{"name":"latest","role":"output","kind":"transactional","stateful":false,"inputs":[9]},{"name":"latest","role":"output","kind":"transactional","stateful":false,"inputs":[10]},{"name":"latest","role":"output","kind":"transactional","stateful":false,"inputs":[11]},{"name":"latest","role":"output","kind":"transactional","stateful":false,"inputs":[12]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[21]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[22]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[23]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[24]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[25]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[26]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[39]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[40]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[41]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[42]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[43]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[44]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[69]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[71]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[73]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[75]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[77]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[79]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[81]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[83]},{"name":"results","role":"output","kind":"transactional","stateful":false,"inputs":[85]},{"name":"latest","role":"output","kind":"transactional","stateful":false,"inputs":[96]},{"name":"latest","role":"output","kind":"transactional","stateful":false,"inputs":[97]},{"name":"latest","role":"output","kind":"transactional","stateful":false,"inputs":[98]}],"paths":[{"source":"kafka","output":"latest","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"latest","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"latest","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"latest","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"results","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"latest","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"latest","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}},{"source":"kafka","output":"latest","guarantee":"exactly-once","stages":{"input":{"guarantee":"exactly-once","note":"Read by ranges that can be replayed"},"process":{"guarantee":"exactly-once","note":"State commits with the offsets. Your functions may run again for a record"},"output":{"guarantee":"exactly-once","note":"Written in the transaction that moves the offsets"}}}],"targetMs":1000,"stuckAfterMs":60000,"maxRecords":250000,"maxBytes":33554432}');

INSERT INTO onceward.receiver_log (pipeline, source, topic, partition, from_offset, until_offset, lost_from, lost_until, payload) OVERRIDING SYSTEM VALUE VALUES
('stored-inputs', 'iterable', 'iterable', '0', '1', '2', NULL, NULL, E'\\001\\000\\000\\000\\000\\000\\000Bv\\365\\346o9\\220\\000\\000\\000\\000\\000\\377\\377\\377\\377\\000\\000\\0032{"text":"\\303\\251\\360\\237\\230\\200\\\\u0000\\\\ud800\\\\"","long":"long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long ","number":-1.5,"bigint":{"$bigint":"18446744073709551616"},"boolean":true,"null":null,"date":{"$date":"1970-01-01T00:00:00.005Z"},"bytes":{"$buffer":"AP8="},"tuple":["a",1],"object":{"b":1,"a":[{"$bigint":"2"}]},"map":{"$map":[[1,{"$set":["a"]}]]},"plainBytes":{"$uint8array":"AQI="},"numbers":[{"$number":"NaN"},{"$number":"-Infinity"},-0,0.30000000000000004],"missing":[{"$undefined":0}],"tagLike":{"$object":[["$date","text"]]},"dictionary":{"$dictionary":{"constructor":1}}}'),
('stored-inputs', 'kafka', 'stored-0.1.copied', '0', '1', '2', NULL, NULL, E'\\001\\000\\000\\000\\000\\000\\000Bv\\365\\346n\\200 \\000\\000\\000\\000\\001\\000\\000\\000\\002k2\\000\\000\\000\\0012\\000\\000\\000\\001n\\000\\000\\000\\0012'),
('stored-inputs', 'lines', 'lines', '0', '1', '2', NULL, NULL, E'\\001\\000\\000\\000\\000\\000\\000Bv\\365\\346o8\\340\\000\\000\\000\\000\\000\\377\\377\\377\\377\\000\\000\\000\\003two');

INSERT INTO onceward.receivers (pipeline, source, topic, partition, next_offset, checkpoint, write_id, epoch, owner, updated_at) OVERRIDING SYSTEM VALUE VALUES
('stored-inputs', 'iterable', 'iterable', '0', '2', '2', 'b33c12d1-f54c-4f70-aee7-15bdbfc40b31', '2', '678a910e-e651-4e08-ba1c-86589374d9bb', '2020-01-01 00:00:04.104+00'),
('stored-inputs', 'kafka', 'stored-0.1.copied', '0', '2', 'ouh11NIqRnieBsOfRQtq1A/1/1577836800002.2q8y43.10iz5sn', NULL, '2', 'd278d7d5-a5da-4edd-b60d-5470e036fbc6', '2020-01-01 00:00:04.104+00'),
('stored-inputs', 'lines', 'lines', '0', '2', '2', 'bcc5e30b-598f-4b1b-81cc-3547dd2de99c', '2', '63d39af3-0732-4fb6-884c-67dc0bc3733f', '2020-01-01 00:00:04.104+00');

INSERT INTO onceward.shuffles (pipeline, entries) OVERRIDING SYSTEM VALUE VALUES
('stored-group', '1');

INSERT INTO onceward.state (operator_id, key_hash, due, version, key, long_key, value) OVERRIDING SYSTEM VALUE VALUES
('1', '270014794', '4731436801500', '1', '"c"', NULL, '16'),
('1', '294391796', '4731436800500', '1', '"b"', NULL, '2'),
('1', '584102524', '4731436801500', '1', '"a"', NULL, '13'),
('2', '270014794', NULL, '2', '"c"', NULL, '10'),
('2', '294391796', NULL, '2', '"b"', NULL, '2'),
('2', '584102524', NULL, '2', '"a"', NULL, 'd'),
('3', '270014794', NULL, '1', '"c"', NULL, '[16]'),
('3', '294391796', NULL, '1', '"b"', NULL, '[2]'),
('3', '584102524', NULL, '1', '"a"', NULL, '[1,4,8]'),
('5', '270014794', '1.6', '1', '"c"', NULL, '16'),
('5', '294391796', '0.2', '1', '"b"', NULL, '2'),
('5', '584102524', '0.8', '1', '"a"', NULL, '8'),
('6', '270014794', NULL, '1', '"c"', NULL, '16'),
('6', '294391796', NULL, '1', '"b"', NULL, '2'),
('6', '584102524', NULL, '1', '"a"', NULL, '113'),
('7', '2071802171', NULL, '1', 'null', NULL, 'true'),
('8', '270014794', '1577837401501', '1', '"c"', NULL, '16'),
('8', '294391796', '1577837400501', '1', '"b"', NULL, '2'),
('8', '584102524', '1577837401501', '1', '"a"', NULL, '13'),
('10', '270014794', '4731436801500', '1', '"c"', NULL, 'true'),
('10', '294391796', '4731436800500', '1', '"b"', NULL, 'true'),
('10', '584102524', '4731436800500', '1', '"a"', NULL, 'true'),
('11', '270014794', '1577837401500', '1', '"c"', NULL, 'true'),
('11', '294391796', '1577837400500', '1', '"b"', NULL, 'true'),
('11', '584102524', '1577837400500', '1', '"a"', NULL, 'true'),
('12', '294391796', NULL, '1', '"b"', NULL, '2'),
('12', '584102524', NULL, '1', '"a"', NULL, '1'),
('13', '584102524', NULL, '1', '"a"', NULL, '1'),
('14', '584102524', '1577836860000', '1', '"a"', NULL, '[1577836860000]'),
('15', '1725042669', NULL, '1', '["kafka","stored-0.1.state",0]', NULL, '{"latest":130,"quietSince":1577836801500}'),
('15', '2071802171', NULL, '1', 'null', NULL, '{"latest":130,"quietSince":0}'),
('16', '270014794', '160', '1', '"c"', NULL, '[{"start":130,"end":160,"value":16,"unseen":true,"shownAs":[]}]'),
('17', '270014794', NULL, '1', '"c"', NULL, '16'),
('19', '270014794', '500', '1', '"c"', NULL, '[500]'),
('20', '270014794', '200', '1', '["c",100]', NULL, '16'),
('20', '294391796', '200', '1', '["b",0]', NULL, '2'),
('20', '584102524', '200', '1', '["a",0]', NULL, '13'),
('21', '270014794', '200', '1', '["c",0]', NULL, '16'),
('21', '270014794', '300', '1', '["c",100]', NULL, '16'),
('21', '294391796', '200', '1', '["b",0]', NULL, '2'),
('21', '584102524', '200', '1', '["a",0]', NULL, '13'),
('22', '270014794', '171', '1', '"c"', NULL, '[{"side":0,"time":130,"value":16,"matched":false}]'),
('23', '983123750', NULL, '1', '[1577836801500,1577836802000,1577836804000]', NULL, '[{"value":8},{"value":16}]'),
('23', '1475042669', NULL, '1', '[1577836800500,1577836801000,1577836803000]', NULL, '[{"value":1},{"value":2},{"value":4}]'),
('24', '2071802171', NULL, '1', 'null', NULL, '{"slide":1577836801000,"busy":[[1577836801000,1577836804000]],"lastEntry":1577836802000}'),
('25', '983123750', NULL, '1', '[1577836801500,1577836802000,1577836804000]', NULL, '[{"value":["a",8]},{"value":["c",16]}]'),
('25', '1475042669', NULL, '1', '[1577836800500,1577836801000,1577836803000]', NULL, '[{"value":["a",1]},{"value":["b",2]},{"value":["a",4]}]'),
('26', '2071802171', NULL, '1', 'null', NULL, '{"slide":1577836801000,"busy":[[1577836801000,1577836804000]],"lastEntry":1577836802000}'),
('27', '2071802171', NULL, '1', 'null', NULL, '[{"value":3,"panes":1}]'),
('28', '2071802171', '1577836802000', '1', '[null,1577836802000,1577836804000]', NULL, '2'),
('28', '2071802171', '1577836803000', '1', '[null,1577836801000,1577836803000]', NULL, '3'),
('29', '2071802171', NULL, '1', 'null', NULL, '{"slide":1577836801000,"busy":[[1577836801000,1577836804000]],"lastEntry":1577836802000}'),
('30', '294391796', NULL, '1', '"b"', NULL, '[{"value":1,"panes":1}]'),
('30', '584102524', NULL, '1', '"a"', NULL, '[{"value":2,"panes":1}]'),
('31', '270014794', '1577836802000', '1', '["c",1577836802000,1577836804000]', NULL, '1'),
('31', '294391796', '1577836803000', '1', '["b",1577836801000,1577836803000]', NULL, '1'),
('31', '584102524', '1577836802000', '1', '["a",1577836802000,1577836804000]', NULL, '1'),
('31', '584102524', '1577836803000', '1', '["a",1577836801000,1577836803000]', NULL, '2'),
('32', '2071802171', NULL, '1', 'null', NULL, '{"slide":1577836801000,"busy":[[1577836801000,1577836804000]],"lastEntry":1577836802000}'),
('33', '983123750', NULL, '1', '[1577836801500,1577836802000,1577836804000]', NULL, '[{"value":24}]'),
('33', '1475042669', NULL, '1', '[1577836800500,1577836801000,1577836803000]', NULL, '[{"value":7}]'),
('34', '2071802171', NULL, '1', 'null', NULL, '{"slide":1577836801000,"busy":[[1577836801000,1577836804000]],"lastEntry":1577836802000}'),
('35', '2071802171', NULL, '1', 'null', NULL, '[{"value":7,"panes":1}]'),
('36', '2071802171', '1577836802000', '1', '[null,1577836802000,1577836804000]', NULL, '24'),
('36', '2071802171', '1577836803000', '1', '[null,1577836801000,1577836803000]', NULL, '7'),
('37', '2071802171', NULL, '1', 'null', NULL, '{"slide":1577836801000,"busy":[[1577836801000,1577836804000]],"lastEntry":1577836802000}'),
('38', '983123750', NULL, '1', '[1577836801500,1577836802000,1577836804000]', NULL, '[{"value":["a",8]},{"value":["c",16]}]'),
('38', '1475042669', NULL, '1', '[1577836800500,1577836801000,1577836803000]', NULL, '[{"value":["a",5]},{"value":["b",2]}]'),
('39', '2071802171', NULL, '1', 'null', NULL, '{"slide":1577836801000,"busy":[[1577836801000,1577836804000]],"lastEntry":1577836802000}'),
('40', '294391796', NULL, '1', '"b"', NULL, '[{"value":2,"panes":1}]'),
('40', '584102524', NULL, '1', '"a"', NULL, '[{"value":5,"panes":1}]'),
('41', '270014794', '1577836802000', '1', '["c",1577836802000,1577836804000]', NULL, '16'),
('41', '294391796', '1577836803000', '1', '["b",1577836801000,1577836803000]', NULL, '2'),
('41', '584102524', '1577836802000', '1', '["a",1577836802000,1577836804000]', NULL, '8'),
('41', '584102524', '1577836803000', '1', '["a",1577836801000,1577836803000]', NULL, '5'),
('42', '2071802171', NULL, '1', 'null', NULL, '{"slide":1577836801000,"busy":[[1577836801000,1577836804000]],"lastEntry":1577836802000}'),
('43', '294391796', NULL, '1', '"b"', NULL, '[{"value":2,"panes":1}]'),
('43', '584102524', NULL, '1', '"a"', NULL, '[{"value":5,"panes":1}]'),
('44', '270014794', '1577836802000', '1', '["c",1577836802000,1577836804000]', NULL, '16'),
('44', '294391796', '1577836803000', '1', '["b",1577836801000,1577836803000]', NULL, '2'),
('44', '584102524', '1577836802000', '1', '["a",1577836802000,1577836804000]', NULL, '8'),
('44', '584102524', '1577836803000', '1', '["a",1577836801000,1577836803000]', NULL, '5'),
('45', '2071802171', NULL, '1', 'null', NULL, '{"slide":1577836801000,"busy":[[1577836801000,1577836804000]],"lastEntry":1577836802000}'),
('46', '47188195', NULL, '1', '{"$bigint":"18446744073709551616"}', NULL, '["bigint",5]'),
('46', '508176481', NULL, '1', '-1.5', NULL, '["number",5]'),
('46', '695441746', NULL, '1', 'true', NULL, '["boolean",5]'),
('46', '958153004', NULL, '1', '["a",1]', NULL, '["tuple",5]'),
('46', '1299438585', NULL, '1', E'"é😀\\u0000\\ud800\\""', NULL, '["text",5]'),
('46', '1328270934', NULL, '1', '#hM9HZ292iHEDSJDCDy5vuoQXYGio9PEQAJfY6QwFMp0', '"long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long "', '["long",5]'),
('46', '1429555186', NULL, '1', '{"$date":"1970-01-01T00:00:00.005Z"}', NULL, '["date",5]'),
('46', '1957035553', NULL, '1', '{"$buffer":"AP8="}', NULL, '["bytes",5]'),
('46', '2071802171', NULL, '1', 'null', NULL, '["null",5]'),
('46', '2091788469', NULL, '1', '{"a":[{"$bigint":"2"}],"b":1}', NULL, '["object",5]'),
('50', '2071802171', NULL, '1', 'null', NULL, E'{"text":"\\303\\251\\360\\237\\230\\200\\\\u0000\\\\ud800\\\\"","long":"long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long long ","number":-1.5,"bigint":{"$bigint":"18446744073709551616"},"boolean":true,"null":null,"date":{"$date":"1970-01-01T00:00:00.005Z"},"bytes":{"$buffer":"AP8="},"tuple":["a",1],"object":{"b":1,"a":[{"$bigint":"2"}]},"map":{"$map":[[1,{"$set":["a"]}]]},"plainBytes":{"$uint8array":"AQI="},"numbers":[{"$number":"NaN"},{"$number":"-Infinity"},-0,0.30000000000000004],"missing":[{"$undefined":0}],"tagLike":{"$object":[["$date","text"]]},"dictionary":{"$dictionary":{"constructor":1}}}'),
('52', '180920169', NULL, '1', '["received","tumbling/0/key",0]', NULL, '{"0":0,"1":0}'),
('52', '290641774', NULL, '1', '["sent","tumbling/0/key",0]', NULL, '{"0":50}'),
('52', '1390830893', NULL, '1', '["sent","tumbling/0/key",1]', NULL, '{"1":50}'),
('52', '1396336316', NULL, '1', '["received","tumbling/0/key",1]', NULL, '{"0":0,"1":0}'),
('53', '828292416', NULL, '1', '["kafka","stored-0.1.group",0]', NULL, '{"latest":50,"quietSince":1577836804032,"floor":50,"idle":false}'),
('53', '1611552204', NULL, '1', '["kafka","stored-0.1.group",1]', NULL, '{"latest":120,"quietSince":1577836804032,"floor":50,"idle":false}'),
('54', '294391796', '100', '1', '["b",0]', NULL, '2'),
('54', '584102524', '100', '1', '["a",0]', NULL, '1'),
('55', '294391796', NULL, '1', '"b"', NULL, '2'),
('55', '584102524', NULL, '1', '"a"', NULL, '1');

INSERT INTO onceward.workers (pipeline, id, host, pid, state, error_code, error, error_at, started_at, stalled_ms, outbox_stalled_ms, lag, seen_at) OVERRIDING SYSTEM VALUE VALUES
('stored-group', '8e765e32-da72-4202-aac8-b33ed639cf8a', 'host', '1', 'stopped', NULL, NULL, NULL, '2020-01-01 00:00:04.104+00', '0', '0', '0', '2020-01-01 00:00:04.104+00'),
('stored-group', '977df264-1580-4641-b674-d06dd06acc41', 'host', '1', 'stopped', NULL, NULL, NULL, '2020-01-01 00:00:04.104+00', '0', '0', '0', '2020-01-01 00:00:04.104+00'),
('stored-inputs', 'ba4b3114-c311-426d-b93e-837b9b9099df', 'host', '1', 'stopped', NULL, NULL, NULL, '2020-01-01 00:00:04.104+00', '0', '0', '0', '2020-01-01 00:00:04.104+00'),
('stored-inputs', 'f90a038c-eb02-4867-b9cd-a26a1bc7cf23', 'host', '1', 'stopped', NULL, NULL, NULL, '2020-01-01 00:00:04.104+00', '0', '0', '0', '2020-01-01 00:00:04.104+00'),
('stored-outputs', '1d3f857a-6e67-4671-b0f0-dcf85f180a62', 'host', '1', 'stopped', NULL, NULL, NULL, '2020-01-01 00:00:04.104+00', '0', '0', '0', '2020-01-01 00:00:04.104+00'),
('stored-outputs', '3ee088dd-5dac-48d1-905f-85c9fcbf03b7', 'host', '1', 'stopped', NULL, NULL, NULL, '2020-01-01 00:00:04.104+00', '0', '0', '0', '2020-01-01 00:00:04.104+00'),
('stored-outputs', '9a0f26c5-ea0d-45db-bbd0-ed5a0fb377cf', 'host', '1', 'stopped', NULL, NULL, NULL, '2020-01-01 00:00:04.104+00', '0', '0', '0', '2020-01-01 00:00:04.104+00'),
('stored-plan', '0aff294f-383d-4e32-9ade-d661ca9657c0', 'host', '1', 'stopped', NULL, NULL, NULL, '2020-01-01 00:00:04.104+00', '0', '0', '0', '2020-01-01 00:00:04.104+00'),
('stored-plan', '0df8c262-0f68-4497-89ed-78d88c37d872', 'host', '1', 'failed', 'GAVE_UP', 'Gave up after failing for 0 ms: foreachBatch() threw: The answer was lost (pipeline stored-plan, operator calls).', '2020-01-01 00:00:04.104+00', '2020-01-01 00:00:04.104+00', '0', '0', '0', '2020-01-01 00:00:04.104+00'),
('stored-state', '3c622700-56db-4540-be93-9a6ce4d403b7', 'host', '1', 'stopped', NULL, NULL, NULL, '2020-01-01 00:00:04.104+00', '0', '0', '0', '2020-01-01 00:00:04.104+00'),
('stored-state', 'b5dac995-0d3d-4f16-8fb8-a9a278dbf631', 'host', '1', 'stopped', NULL, NULL, NULL, '2020-01-01 00:00:04.104+00', '0', '0', '0', '2020-01-01 00:00:04.104+00');

INSERT INTO public.calls (key, time, items, count) OVERRIDING SYSTEM VALUE VALUES
('stored-plan-g2-1577836802604-ccadde1b17ff06aef5b8bae1', '1577836802604', '[1, 2]', '1');

INSERT INTO public.latest (name, key, value) OVERRIDING SYSTEM VALUE VALUES
('aggregate', 'a', '13'),
('aggregate', 'b', '2'),
('aggregate', 'c', '16'),
('codec', 'a', '13'),
('codec', 'b', '2'),
('codec', 'c', '16'),
('keys', 'bigint', '5'),
('keys', 'boolean', '5'),
('keys', 'bytes', '5'),
('keys', 'date', '5'),
('keys', 'long', '5'),
('keys', 'null', '5'),
('keys', 'number', '5'),
('keys', 'object', '5'),
('keys', 'text', '5'),
('keys', 'tuple', '5'),
('runningTop', 'least', '[["b", 2], ["a", 8]]'),
('shuffledSums', 'a', '1'),
('shuffledSums', 'b', '2'),
('updateStateByKey', 'a', '[1, 4, 8]'),
('updateStateByKey', 'b', '[2]'),
('updateStateByKey', 'c', '[16]'),
('values', 'exact', 'true');

INSERT INTO public.results (name, result) OVERRIDING SYSTEM VALUE VALUES
('countByValueAndWindow', '[1, ["a", 2]]'),
('countByValueAndWindow', '[1, ["b", 1]]'),
('countByWindow', '[1, 3]'),
('dedupe', '["a", 1]'),
('dedupe', '["b", 2]'),
('dedupe', '["c", 16]'),
('directory', '[2, "one", 1]'),
('expired', '["a", 1]'),
('expired', '["b", 2]'),
('expired', '["c", 16]'),
('groupByKeyAndWindow', '[1, ["a", [1, 4]]]'),
('groupByKeyAndWindow', '[1, ["b", [2]]]'),
('hopping', '["a", -100, 13]'),
('hopping', '["b", -100, 2]'),
('intervalJoin', '["a", [1, 4]]'),
('intervalJoin', '["b", [2, null]]'),
('iterable', '1'),
('kafkaReceiver', '[0, 1, "k1", 1, ["n=1"]]'),
('mapWithState', '["a", 101]'),
('mapWithState', '["a", 105]'),
('mapWithState', '["a", 113]'),
('mapWithState', '["b", 2]'),
('mapWithState', '["c", 16]'),
('queue', '1'),
('receiver', '"one"'),
('reduceByKeyAndWindow', '[1, ["a", 5]]'),
('reduceByKeyAndWindow', '[1, ["b", 2]]'),
('reduceByKeyAndWindowInverse', '[1, ["a", 5]]'),
('reduceByKeyAndWindowInverse', '[1, ["b", 2]]'),
('reduceByWindow', '[1, 7]'),
('reduceByWindowInverse', '[1, 7]'),
('session', '["a", 0, 5]'),
('session', '["a", 60, 8]'),
('session', '["b", 10, 2]'),
('tumbling', '["a", 0, 13]'),
('tumbling', '["b", 0, 2]'),
('window', '[1, 1]'),
('window', '[1, 2]'),
('window', '[1, 4]'),
('windowChanges', '[1, ["a", 5]]'),
('windowChanges', '[1, ["b", 2]]');

SELECT setval('onceward.batches_id_seq', 9);
SELECT setval('onceward.dead_letters_id_seq', 3);
SELECT setval('onceward.gaps_id_seq', 1);
SELECT setval('onceward.operators_id_seq', 55);
SELECT setval('onceward.outbox_id_seq', 6);
