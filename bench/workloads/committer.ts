import { Postgres, postgresUrl } from "../../conformance/harness/cluster/postgres.ts";
import { temporaryFolder } from "../../conformance/harness/index.ts";
import { report } from "../parts/figures.ts";
import { bareProgram, figuresOf } from "../parts/processes.ts";

/** What one committer can take when no function has to run. */
export async function committer(): Promise<void> {
  report("SQLite", await figuresOf(bareProgram("CommitterAlone", [temporaryFolder("data"), ""])));
  const postgres = await Postgres.create({ durable: true });
  const args = [temporaryFolder("data"), postgresUrl(postgres.port, "postgres")];
  report("PostgreSQL", await figuresOf(bareProgram("CommitterAlone", args)));
  await postgres.crash();
}
