import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { TestContext } from "node:test";
import type { Browser } from "playwright-core";

const NAMES = ["chromium", "chromium-browser", "google-chrome"];

/**
 * Headless Chromium, closed when the test ends. Without a browser the test is marked as skipped and the result
 * is undefined, except under `CI`, where it fails.
 */
export async function launchChromium(test: TestContext): Promise<Browser | undefined> {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const candidates = NAMES.flatMap((name) => folders.map((folder) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? candidates.find((path) => existsSync(path));
  if (!executablePath) {
    const reason = "No browser: put chromium on the PATH, or name one in CHROMIUM";
    if (process.env.CI) throw new Error(reason);
    test.skip(reason);
    return undefined;
  }
  const { chromium } = await import("playwright-core");
  const browser = await chromium.launch({
    executablePath,
    // Playwright switches off most background traffic; the resolver rule keeps the rest on this machine.
    args: ["--disable-gpu", "--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
  test.after(() => browser.close());
  return browser;
}
