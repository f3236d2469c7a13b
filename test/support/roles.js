import { uniqueName } from './database.js'

/** Runs `work` with a login role that may create nothing in the test's database, not even temporary tables. */
export async function withRestrictedRole(db, work) {
  const role = `${uniqueName('App')} "x"`
  const quoted = `"${role.replaceAll('"', '""')}"`
  const password = uniqueName('secret')
  await db.rows(`
    CREATE ROLE ${quoted} LOGIN PASSWORD '${password}';
    REVOKE CREATE, TEMPORARY ON DATABASE ${db.name} FROM PUBLIC;
    REVOKE CREATE ON SCHEMA public FROM PUBLIC`)
  const url = Object.assign(new URL(db.url), { username: encodeURIComponent(role), password }).href
  try {
    await work({ role, quoted, url, password })
  } finally {
    await db.rows(`DROP OWNED BY ${quoted}; DROP ROLE ${quoted}`)
  }
}
