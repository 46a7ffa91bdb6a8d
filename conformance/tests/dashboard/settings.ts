import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { Dashboard, eventually, prefixingProxy } from "../../harness/index.ts";
import { MARKUP } from "./markup.ts";

export async function settingsTests(t, { hull, app, admin, browser, ui, page, dialog, add, newest }) {
  await t.test("Settings masks a variable, and lists providers and deploys", async () => {
    await ui.follow("Settings");
    await ui.press("Add a variable");
    await dialog.getByLabel("Name").fill("TOKEN");
    await dialog.getByLabel("Value").fill(MARKUP);
    await ui.confirm("Save");
    await ui.sees("TOKEN");
    assert.ok(!(await page.content()).includes("onerror"));
    await ui.press("Show TOKEN");
    await ui.sees(MARKUP);
    assert.equal((await app.cli(["env", "get", "TOKEN"])).stdout.trim(), MARKUP);
    await ui.follow("Authentication");
    await ui.sees("help-desk");
    await ui.follow("Deploys");
    await ui.sees("Component mounted: audit");
  });

  await t.test("Settings takes a pasted .env, but not the admin key in it", async () => {
    await ui.visit("settings/environment");
    await ui.press("Paste a .env");
    await dialog.getByLabel("Contents").fill('A=1\nB="open\n');
    await ui.sees("Line 2 is not NAME=value");
    const file = [
      "# Mail",
      "export TOKEN = new # rotated",
      'PEM="one\\ntwo',
      'three # four"',
      "RAW='a\\nb=$c'",
      "EMPTY=",
      "CONVEX_SELF_HOSTED_ADMIN_KEY=secret",
    ];
    await dialog.getByLabel("Contents").fill(file.join("\n"));
    await dialog.getByRole("listitem").filter({ hasText: "TOKEN" }).getByText("replaced").waitFor();
    await ui.confirm("Save");
    const variables = await admin.query("_system/cli/queryEnvironmentVariables");
    assert.deepEqual(Object.fromEntries(variables.map(({ name, value }) => [name, value])), {
      TOKEN: "new",
      PEM: "one\ntwo\nthree # four",
      RAW: "a\\nb=$c",
      EMPTY: "",
    });
  });

  await t.test("Settings takes a backup and downloads it", async () => {
    await ui.follow("Backups and exports");
    await ui.press("Back up");
    await ui.confirm("Start");
    const archive = readFileSync(await ui.download(page.getByRole("button", { name: "Download" })));
    const [backup] = await admin.query("_system/frontend/transfers:list");
    assert.deepEqual([backup.kind, backup.size], ["backup", archive.length]);
  });

  await t.test("Settings restores a table to a moment after a preview, and undoes that", async () => {
    const moment = new Date(Date.now() + 1);
    await eventually(() => Date.now() > moment);
    await add("visits", { who: "mistake" });
    await page.getByLabel("Moment").fill(moment.toISOString());
    await page.getByLabel("Tables").fill("visits");
    await ui.press("Preview");
    await dialog.getByRole("row", { name: "visits 0 0 1" }).waitFor();
    assert.equal((await newest("visits")).who, "mistake");
    await ui.confirm("Restore");
    await ui.press("Undo");
    await dialog.getByRole("row", { name: "visits 1 0 0" }).waitFor();
    assert.equal((await newest("visits")).who, "008");
    await ui.confirm("Restore");
    await eventually(async () => (await newest("visits")).who === "mistake");
  });

  await t.test("Settings restores a backup that it keeps", async () => {
    await page
      .getByRole("row", { name: /^backup/i })
      .getByRole("button", { name: "Restore" })
      .click();
    await dialog.getByLabel("to confirm").fill("restore");
    await ui.confirm("Restore");
    await eventually(async () => (await newest("visits")).who === "008");
  });

  await t.test("an issued key works behind a proxy's path prefix, until it is revoked", async (sub) => {
    await ui.follow("Admin keys");
    await ui.press("Issue a key");
    await dialog.getByLabel("Name").fill("contractor");
    await dialog.getByLabel("Role").selectOption("deploy");
    await dialog.getByLabel("Expires").selectOption("In 30 days");
    await ui.press("Issue");
    const key = await dialog.locator("pre").innerText();
    await ui.confirm("Done");

    const guest = await Dashboard.open(browser, await prefixingProxy(sub, hull.url, "/apps/desk"));
    await guest.visit(`data/customers#key=${encodeURIComponent(key)}`);
    await guest.column("name", ["Grace"]);
    await guest.page.getByTitle("contractor, with the role deploy").waitFor();
    await guest.page.reload();
    await guest.press("Add");
    await guest.type("Document", "{}");
    assert.deepEqual(guest.faults, []);

    await ui.press("Revoke");
    await ui.confirm("Revoke");
    await guest.sees("Sign in to Hull");
  });
}
