import { existsSync } from "node:fs";
import { join } from "node:path";
import { suiteRoot } from "../files.ts";

/** A file of the third-party servers that this folder's `pom.xml` unpacks. */
export function serverFile(name: string): string {
  const file = join(suiteRoot, "target/servers", name);
  if (!existsSync(file))
    throw new Error(`${file} is missing. Fetch it with: mvn -Dquick -DskipTests package`);
  return file;
}
