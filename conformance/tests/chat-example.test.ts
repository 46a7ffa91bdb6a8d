import assert from "node:assert/strict";
import { cpSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { test } from "node:test";
import {
  eventually,
  freePort,
  isAlive,
  launchChromium,
  Process,
  projectRoot,
  setup,
  temporaryFolder,
} from "../harness/index.ts";

const skip = setup !== "single" && "./hull dev runs a single process";

/** The example as a fresh checkout has it, so that its packages have to be installed. */
function checkOutExample() {
  const checkout = temporaryFolder("checkout");
  const filter = (path) => !["node_modules", ".env.local", ".hull"].includes(basename(path));
  for (const path of ["examples/chat", "tsconfig.base.json"]) {
    cpSync(join(projectRoot, path), join(checkout, path), { recursive: true, filter });
  }
  return join(checkout, "examples/chat");
}

test("./hull dev serves the chat page, and a message typed in one tab shows in the other", {
  skip,
}, async (t) => {
  const browser = await launchChromium(t);
  if (!browser) return;
  const example = checkOutExample();
  const [port, sitePort] = [await freePort(), await freePort()];
  const options = ["--data", temporaryFolder("data"), "--port", `${port}`, "--site-port", `${sitePort}`];
  const dev = new Process(join(projectRoot, "hull"), ["dev", example, ...options], {
    env: { NO_COLOR: "1" },
  });
  t.after(() => dev.stop());
  const pageUrl = /Local:\s+(http:\/\/127\.0\.0\.1:\d+\/)/;
  await dev.printed(pageUrl, 200_000);

  const problems = [];
  const context = await browser.newContext();
  context.setDefaultTimeout(60_000);
  context.on("weberror", (error) => problems.push(error.error().message));
  context.on("request", (request) => {
    if (!/^(data:|http:\/\/127\.0\.0\.1:)/.test(request.url())) problems.push(`Requested ${request.url()}`);
  });
  const tabs = [await context.newPage(), await context.newPage()];
  for (const tab of tabs) {
    await tab.goto(dev.output.match(pageUrl)[1]);
    await tab.getByText("Nothing here yet").waitFor();
  }
  for (const [at, text] of ["Ahoy <b>there</b>", "Ahoy yourself"].entries()) {
    await tabs[at].getByLabel("Your name").fill(`Tab ${at}`);
    await tabs[at].getByLabel("Message").fill(text);
    await tabs[at].getByRole("button", { name: "Send" }).click();
    await tabs[1 - at]
      .getByRole("article")
      .filter({ hasText: `Tab ${at}` })
      .getByText(text)
      .waitFor();
  }
  assert.deepEqual(problems, []);

  for (const file of ["api.ts", "dataModel.ts", "server.ts"]) {
    const generated = (folder) => readFileSync(join(folder, "convex/_generated", file), "utf8");
    assert.equal(generated(join(projectRoot, "examples/chat")), generated(example), `${file} is up to date`);
  }

  const children = dev.descendants();
  dev.signal("SIGINT");
  await eventually(() => assert.deepEqual([dev.pid, ...children].filter(isAlive), []));
});
