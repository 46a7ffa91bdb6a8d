import { globSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const suiteRoot = join(import.meta.dirname, "..");
export const projectRoot = join(suiteRoot, "..");

const scratch = mkdtempSync(join(tmpdir(), "hull-conformance-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }));

/** What matches a glob within the temporary folders, among them every node's data folder. */
export function temporaryFiles(pattern: string): string[] {
  return globSync(join(scratch, "*", pattern));
}

/** A new, empty folder that is removed when the test file ends. */
export function temporaryFolder(name: string): string {
  return mkdtempSync(join(scratch, `${name}-`));
}
