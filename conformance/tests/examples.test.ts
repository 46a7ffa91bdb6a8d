import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { once } from "node:events";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { test } from "node:test";
import { eventually, launchChromium, Process, setup, startExample } from "../harness/index.ts";

const skip = setup !== "single" && "./hull dev runs a single process";

test("examples/webhooks", { skip }, async (t) => {
  const attempts = new Map();
  const receiver = createServer(async (request, response) => {
    const { requestId, failures } = await json(request);
    attempts.set(requestId, (attempts.get(requestId) ?? 0) + 1);
    response.writeHead(attempts.get(requestId) <= failures ? 500 : 200).end();
  }).listen(0, "127.0.0.1");
  await once(receiver, "listening");
  t.after(() => receiver.close());

  const example = await startExample(t, "webhooks");
  const signed = (message, secret) => ({
    "X-Signature": `sha256=${createHmac("sha256", secret).update(message).digest("hex")}`,
  });
  const post = (workflow, payload, secret = "new") => {
    const body = JSON.stringify(payload, null, 1);
    return fetch(`${example.siteUrl}/webhooks/${workflow}`, {
      method: "POST",
      body,
      headers: signed(body, secret),
    });
  };
  const begin = async (...args) => (await (await post(...args)).json()).executionId;
  const lookUp = (id, secret = "new") =>
    fetch(`${example.siteUrl}/executions/${id}`, { headers: signed(id, secret) });
  const ended = async (id) => {
    await eventually(async () => (await (await lookUp(id)).json()).status !== "inProgress");
    const response = await lookUp(id);
    assert.equal(response.status, 200, await response.clone().text());
    return response.json();
  };
  assert.equal((await post("describe", {})).status, 503);
  const variables = `WEBHOOK_SECRET=new\nWEBHOOK_SECRET_PREVIOUS=old\nFORWARD_URL=http://127.0.0.1:${receiver.address().port}\n`;
  writeFileSync(join(example.folder, "variables"), variables);
  await example.cli("env", "set", "--from-file", "variables");
  const hopeless = await begin("forward", { requestId: "hopeless", failures: 99 });

  await t.test("refuses a wrong signature, an unknown workflow and a bad body", async () => {
    assert.equal((await post("describe", {}, "guess")).status, 401);
    assert.equal((await lookUp(hopeless, "guess")).status, 401);
    assert.equal((await post("constructor", {})).status, 404);
    assert.equal((await lookUp("nothing")).status, 404);
    assert.equal((await post("describe", [])).status, 400);
    assert.equal((await post("describe", { text: "x".repeat(70_000) })).status, 413);
  });

  await t.test("starts one run for a repeated request, retries its step, and shows the run", async () => {
    const payload = { requestId: "é", failures: 2 };
    const ids = await Promise.all([1, 2, 3].map(() => begin("forward", payload)));
    assert.equal(new Set(ids).size, 1);
    const run = await ended(ids[0]);
    assert.equal(attempts.get("é"), 3);
    assert.deepEqual(run.output, { fields: ["requestId", "failures"], status: 200 });
    assert.deepEqual(
      run.steps.map(({ name, input, output }) => [name, JSON.parse(input.payload), output.returnValue]),
      [
        ["workflows:fieldNames", payload, ["requestId", "failures"]],
        ["workflows:deliver", payload, 200],
      ],
    );
    assert.equal(run.deadLetter, null);
  });

  await t.test("takes the previous secret until it is removed", async () => {
    assert.equal((await post("describe", {}, "old")).status, 202);
    await example.cli("env", "remove", "WEBHOOK_SECRET_PREVIOUS");
    assert.equal((await post("describe", {}, "old")).status, 401);
  });

  await t.test("leaves a dead letter after five attempts", async () => {
    const run = await ended(hopeless);
    assert.deepEqual([run.status, attempts.get("hopeless")], ["failed", 5]);
    assert.match(run.deadLetter, /The receiver answered 500/);
  });
});

test("examples/palette", { skip }, async (t) => {
  const example = await startExample(t, "palette");
  const call = async (method, path, record) => {
    const response = await fetch(`${example.siteUrl}/api/${path}`, { method, body: JSON.stringify(record) });
    return { status: response.status, ...(await response.json()) };
  };
  const sync = (command) =>
    new Process(process.execPath, ["scripts/sync.ts", command], { cwd: example.folder }).finished;
  const records = {
    tokens: { name: "Brand", category: "color", value: "#0b6e99" },
    components: { name: "Button", status: "stable" },
    patterns: { name: "Empty state", usage: "Say what to do next." },
    standards: { name: "Sentence case", rule: "Capitalise only the first word." },
    accessibility: { name: "Contrast", criterion: "1.4.3", level: "AA" },
  };
  const ids = {};

  await t.test("creates and lists a record of each collection, in a table with the prefix", async () => {
    for (const [collection, record] of Object.entries(records)) {
      const { status, success, data } = await call("POST", collection, record);
      assert.deepEqual([status, success], [201, true]);
      assert.match(data.id, /^[a-z0-9]{8}$/);
      ids[collection] = data.id;
      assert.deepEqual((await call("GET", collection)).data.records, [{ id: data.id, ...record }]);
    }
    assert.equal(
      JSON.parse(await example.cli("data", "palette_tokens", "--format", "json"))[0].sid,
      ids.tokens,
    );
  });

  await t.test("answers mistakes in the envelope", async () => {
    const { status, success, error } = await call("POST", "tokens", { ...records.tokens, category: "smell" });
    assert.deepEqual(
      [status, success, error.code, error.details[0].field],
      [400, false, "VALIDATION_ERROR", "category"],
    );
    assert.equal((await call("POST", "tokens")).error.code, "INVALID_JSON");
    assert.equal((await call("GET", "tokens/zzzzzzzz")).error.code, "NOT_FOUND");
    assert.equal((await call("GET", "colours")).status, 404);
  });

  await t.test("writes the catalogue to files and reads it back", async () => {
    await Promise.all(Array.from({ length: 110 }, () => call("POST", "standards", records.standards)));
    assert.match((await sync("export")).output, /Wrote 115 records/);
    assert.equal(readdirSync(join(example.folder, ".palette/standards")).length, 111);
    const file = join(example.folder, ".palette/tokens", `${ids.tokens}.json`);
    const text = readFileSync(file, "utf8");
    assert.deepEqual(JSON.parse(text), { id: ids.tokens, ...records.tokens });

    await call("DELETE", `patterns/${ids.patterns}`);
    writeFileSync(file, text.replace('"color"', '"smell"'));
    assert.match((await sync("import")).stderr, new RegExp(`${ids.tokens}\\.json`));
    assert.equal((await call("GET", `patterns/${ids.patterns}`)).status, 404);

    writeFileSync(file, `\uFEFF${text.replace("#0b6e99", "#123456").replaceAll("\n", "\r\n")}`);
    assert.match((await sync("import")).output, /Read 115 records/);
    assert.equal((await call("GET", `tokens/${ids.tokens}`)).data.value, "#123456");
    assert.deepEqual((await call("GET", `patterns/${ids.patterns}`)).data, {
      id: ids.patterns,
      ...records.patterns,
    });
  });
});

test("examples/saved-views restores a user's view, with a toggle that was added since", {
  skip,
}, async (t) => {
  const browser = await launchChromium(t);
  if (!browser) return;
  const example = await startExample(t, "saved-views");
  const open = async (name) => {
    const page = await browser.newPage();
    page.setDefaultTimeout(60_000);
    await page.goto(await example.pageUrl());
    await page.getByLabel("Your name").fill(name);
    await page.getByRole("button", { name: "Open" }).click();
    await page.getByRole("status").waitFor();
    return page;
  };
  const line = (page) => page.locator("polyline").getAttribute("points");

  const first = await open("Ada");
  await first.getByLabel("Scale").fill("35");
  await first.getByLabel("Fill").uncheck();
  assert.equal(await example.cli("data"), "");
  await first.getByRole("button", { name: "Save" }).click();
  await first.getByText("Saved", { exact: true }).waitFor();
  const drawn = await line(first);
  assert.equal(await example.cli("data"), "view_data\nview_state\n");

  const controls = join(example.folder, "src/controls.ts");
  const added = 'export const toggles = { legend: { label: "Legend", initial: true },';
  writeFileSync(controls, readFileSync(controls, "utf8").replace("export const toggles = {", added));
  const second = await open("Ada");
  assert.equal(await second.getByLabel("Scale").inputValue(), "35");
  assert.equal(await second.getByLabel("Fill").isChecked(), false);
  assert.equal(await second.getByLabel("Legend").isChecked(), true);
  assert.equal(await line(second), drawn);
  assert.equal(await (await open("Grace")).getByLabel("Scale").inputValue(), "80");
});
