import assert from "node:assert/strict";
import { test } from "node:test";
import { eventually, isAlive, launchChromium, setup, startExample } from "../harness/index.ts";

const skip = setup !== "single" && "./hull dev runs a single process";

test("./hull dev serves the chat page, whose messages show in another tab and in the dashboard", {
  skip,
}, async (t) => {
  const browser = await launchChromium(t);
  if (!browser) return;
  const { dev, pageUrl } = await startExample(t, "chat");

  const problems = [];
  const context = await browser.newContext();
  context.setDefaultTimeout(60_000);
  context.on("weberror", (error) => problems.push(error.error().message));
  context.on("request", (request) => {
    if (!/^(data:|http:\/\/127\.0\.0\.1:)/.test(request.url())) problems.push(`Requested ${request.url()}`);
  });
  const tabs = [await context.newPage(), await context.newPage()];
  for (const tab of tabs) {
    await tab.goto(await pageUrl());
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

  await tabs[0].goto(/^Dashboard: (\S+)$/m.exec(dev.output)[1]);
  await tabs[0].getByRole("grid").getByText("Ahoy <b>there</b>").waitFor();
  assert.deepEqual(problems, []);

  const children = dev.descendants();
  dev.signal("SIGINT");
  await eventually(() => assert.deepEqual([dev.pid, ...children].filter(isAlive), []));
});
