import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const suiteRoot = join(import.meta.dirname, "..");
export const projectRoot = join(suiteRoot, "..");

const scratch = mkdtempSync(join(tmpdir(), "hull-conformance-"));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true, maxRetries: 3 }));

/** A new, empty folder that is removed when the test file ends. */
export function temporaryFolder(name: string): string {
  return mkdtempSync(join(scratch, `${name}-`));
}
