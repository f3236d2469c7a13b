/** Gives new tables the grants of `offsets`, so that every role that could run a worker still can. */
export const copyGrants = (schema: string, tables: readonly string[]): string => `
DO $grants$ DECLARE held record; BEGIN
FOR held IN
  SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE grantee::regrole::text END AS role
  FROM pg_class, aclexplode(coalesce(relacl, acldefault('r', relowner))) WHERE oid = '"${schema}".offsets'::regclass
LOOP
  EXECUTE format('GRANT %s ON ${tables.map((table) => `"${schema}".${table}`).join(', ')} TO %s', held.privilege_type, held.role);
END LOOP;
END $grants$;
`
