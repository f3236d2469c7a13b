// The migrations as SQL for an administrator to apply. All of it is derived from the list that workers apply.
import { schemaLock, stepsOf } from './migrations.ts'

const quoteRole = (role: string): string => `"${role.replaceAll('"', '""')}"`

/** The tables that the migrations create, which leaves out the two in which knex records migrations. */
export const tablesOf = (schema: string): string[] =>
  stepsOf(schema).flatMap(({ sql }) =>
    [...sql.matchAll(/^CREATE (?:UNLOGGED )?TABLE "[^"]+"\.(\w+)/gm)].map(([, name]) => name as string),
  )

/** All that a worker or a command needs in the schema. */
export function grants(schema: string, role: string): string {
  const tables = tablesOf(schema).map((name) => `  "${schema}".${name}`)
  return `GRANT USAGE ON SCHEMA "${schema}" TO ${quoteRole(role)};
GRANT SELECT ON "${schema}".migrations TO ${quoteRole(role)};
GRANT SELECT, INSERT, UPDATE, DELETE ON
${tables.join(',\n')}
TO ${quoteRole(role)};`
}

/** The script skips applied migrations, so it fits any earlier state. It creates knex's two tables as knex would. */
export function migrationScript(schema: string, role: string | undefined): string {
  const steps = stepsOf(schema).map(
    ({ name, sql }) => `DO $migration$ BEGIN
IF EXISTS (SELECT FROM "${schema}".migrations WHERE name = '${name}') THEN RETURN; END IF;

${sql}

INSERT INTO "${schema}".migrations (name, batch, migration_time)
SELECT '${name}', coalesce(max(batch), 0) + 1, now() FROM "${schema}".migrations;
END $migration$;`,
  )
  return `-- Onceward's tables. Applying this again does nothing.
BEGIN ISOLATION LEVEL READ COMMITTED;

DO $migration$ BEGIN
PERFORM ${schemaLock(schema)};
IF NOT EXISTS (SELECT FROM pg_namespace WHERE nspname = '${schema}') THEN CREATE SCHEMA "${schema}"; END IF;
IF to_regclass('"${schema}".migrations') IS NOT NULL THEN RETURN; END IF;
CREATE TABLE "${schema}".migrations (id serial PRIMARY KEY, name varchar(255), batch integer, migration_time timestamptz);
CREATE TABLE "${schema}".migrations_lock (index serial PRIMARY KEY, is_locked integer);
END $migration$;

${steps.join('\n\n')}

${role === undefined ? '-- For the grants that another role needs to run the pipeline, add --role.' : grants(schema, role)}

COMMIT;`
}
