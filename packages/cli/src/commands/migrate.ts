import { type Command, Option } from 'commander'
import { applyOrShow, changeCommand } from '../manage/change.ts'
import { withPipeline } from '../manage/command.ts'

export function addMigrate(program: Command): void {
  changeCommand(program, 'migrate', {
    summary: "install or upgrade Onceward's own tables, or print the SQL that does",
    details:
      "Workers do this themselves if their role may. Where it may not, run this as a role that may, or hand the SQL to an administrator. It leaves your own tables, and the store's setup function, alone.",
    examples: [
      'migrate pipeline.ts --role app --yes',
      'migrate pipeline.ts --role app --sql | psql -v ON_ERROR_STOP=1 "$ADMIN_URL"',
    ],
  })
    .addOption(new Option('--sql', 'print the SQL, and connect to nothing').conflicts('yes'))
    .option('--role <name>', 'also grant this role what it needs to run the pipeline')
    .action(
      withPipeline<{ sql?: boolean; role?: string; yes?: boolean }>(async ({ management, options }) => {
        const { role, yes } = options
        if (!options.sql) return applyOrShow(await management.migrate({ role }), yes)
        const sql = management.migrationSql({ role })
        return { json: { sql }, lines: sql.split('\n') }
      }),
    )
}
