import assert from "node:assert/strict";
import { eventually } from "../../harness/index.ts";
import { MARKUP } from "./markup.ts";

export async function dataTests(t, { admin, ui, page, dialog, add, newest }) {
  await t.test("Data adds, edits and deletes, and underlines what the schema refuses", async () => {
    await ui.press("Add");
    await ui.type("Document", '{ name: "Ada", email: 5, plan: "team" }');
    await ui.press("Save");
    assert.match(await dialog.getByRole("alert").innerText(), /does not match the schema/);
    assert.equal((await page.locator(".cm-lintRange-error").allInnerTexts()).join(""), "email: 5");
    await ui.type("Document", `{ name: ${JSON.stringify(MARKUP)}, email: "a@example.com", plan: "team" }`);
    await ui.press("Save");
    await (await ui.sees(MARKUP)).click();

    await ui.press("Edit");
    await ui.type("Document", `{ name: "Ada", email: "a@example.com", plan: "team" }`);
    const { _id: id } = await newest("customers");
    const meanwhile = { table: "customers", id, fields: { plan: "scale" } };
    await admin.mutation("_system/frontend/documents:patch", meanwhile);
    await ui.press("Save");
    await ui.sees('name: "Ada"');
    assert.equal((await newest("customers")).plan, "scale");

    await ui.press("Delete");
    await ui.confirm("Delete");
    await ui.sees("0 documents");
  });

  await t.test("Data is live, filters by index, links ids, and keeps its place over a reload", async () => {
    await add("customers", { name: "Grace", email: "g@example.com", plan: "free" });
    const customer = (await newest("customers"))._id;
    await ui.follow(/^tickets/);
    const ticket = (subject, status, priority) => ({ subject, status, priority, customer });
    await add("tickets", ticket("Low", "open", 1), ticket("High", "open", 9), ticket("Done", "closed", 5));
    await ui.column("subject", ["Done", "High", "Low"]);

    await page.getByLabel("Index", { exact: true }).selectOption("by_status");
    await ui.press("Filter by status");
    await page.getByLabel("Value of status").fill("open");
    await ui.press("Apply");
    await ui.press("Descending");
    await page.reload();
    await ui.column("subject", ["Low", "High"]);
    await ui.follow(customer);
    await ui.sees('name: "Grace"');

    await ui.visit("data/tickets?tab=schema");
    await ui.sees('customer: v.id("customers")');
    await ui.sees("status, priority");
    await page.getByLabel("Component", { exact: true }).selectOption("audit");
    await page.getByRole("heading", { name: "entries" }).waitFor();
  });

  await t.test("values of every type survive the editor", async () => {
    const odd = {
      big: -5n,
      bytes: new Uint8Array([0, 255]).buffer,
      nan: Number.NaN,
      zero: -0,
      "a b": [null, "\n"],
    };
    await add("notes", { odd, constructor: 1 });
    await ui.visit(`data/notes?id=${(await newest("notes"))._id}`);
    const text = await page.locator(".panel pre").innerText();
    await ui.press("Add");
    await ui.type("Document", text);
    await ui.press("Save");
    await ui.sees("2 documents");
    assert.deepEqual((await newest("notes")).odd, odd);
  });

  await t.test(
    "a long table scrolls with few rows drawn and few subscriptions, and shows each row once",
    async () => {
      await admin.mutation("events:fill", { from: 0, to: 7000 });
      await ui.visit("data/events?index=by_n&order=asc");
      const grid = page.getByRole("grid");
      await grid.waitFor();
      await page.waitForFunction(
        () => {
          const scroller = document.querySelector(".grid");
          scroller.scrollBy(0, 4000);
          return [...scroller.querySelectorAll("td")].some((cell) => cell.textContent === "6999");
        },
        null,
        { timeout: 180_000 },
      );
      const rows = await ui.cells("n");
      assert.ok(rows.length < 60, `${rows.length} rows`);
      assert.ok(
        ui.mostPageSubscriptions >= 2 && ui.mostPageSubscriptions <= 6,
        `${ui.mostPageSubscriptions} subscriptions`,
      );
      assert.deepEqual(
        rows,
        rows.map((_, place) => `${7000 - rows.length + place}`),
      );

      // These all land in the last page, which has to split.
      await admin.mutation("events:fill", { from: 7000, to: 7900 });
      await eventually(async () => {
        await grid.press("End");
        return (await ui.cells("n")).at(-1) === "7899";
      });
      assert.equal(await grid.getAttribute("aria-rowcount"), "7901");
      await grid.press("Home");
      await eventually(async () => (await ui.cells("n"))[0] === "0");
    },
  );

  await t.test("a document can be found, edited and deleted by keyboard alone", async () => {
    await page.keyboard.press("Control+k");
    await page.keyboard.type("tickets");
    await page.keyboard.press("Enter");
    await ui.column("subject", ["Done", "High", "Low"]);
    await ui.tabTo(page.getByRole("grid"));
    await ui.keys("ArrowDown", "Enter");
    await ui.sees('subject: "High"');
    await ui.keys("Tab", "Enter");
    await page.locator(".cm-focused").waitFor();
    await ui.keys("ArrowDown");
    await page.keyboard.insertText('tags: ["urgent"],');
    await ui.keys("Control+Enter");
    await dialog.waitFor({ state: "detached" });
    await ui.keys("Escape", "ArrowDown", " ");
    await ui.tabTo(page.getByRole("button", { name: "Delete 1" }), "Shift+Tab");
    await ui.keys("Enter", "Tab", "Enter");
    await ui.column("tags", ["unset", '["urgent"]']);
  });

  await t.test("Data filters on a field without an index, and deletes what it found", async () => {
    await ui.visit("data/events");
    await ui.press("Filter any field");
    await page.getByLabel("Field", { exact: true }).fill("n");
    await page.getByLabel("Comparison", { exact: true }).selectOption("Gte");
    await page.getByLabel("Value", { exact: true }).fill("7000");
    await ui.press("Apply");
    await ui.sees("900 found in the first 5,000 of 7,900 documents");
    await page.reload();
    await ui.press("Scan further");
    await ui.sees("900 found in all 7,900 documents");
    await eventually(async () => (await ui.cells("n"))[0] === "7899");
    await ui.press("Select all found");
    await ui.press("Delete 900");
    await ui.confirm("Delete");
    await ui.sees("7,000 documents");
    assert.equal((await newest("events")).n, 6999);
  });

  await t.test("Data shows a time as a date, and edits cells in place", async () => {
    const noon = (day) => page.evaluate((day) => new Date(2030, 0, day, 12).getTime(), day);
    await add("visits", { who: "007", due: await noon(1), guests: 2 });
    await ui.visit("data/visits");
    await ui.column("due", ["2030-01-01 12:00:00"]);
    async function edit(shown, field, text) {
      await page.getByRole("grid").getByText(shown, { exact: true }).hover();
      await ui.press(`Edit ${field}`);
      await page.getByLabel(`Value of ${field}`).fill(text);
      await ui.keys("Enter");
    }
    await page.getByRole("grid").getByText("007", { exact: true }).dblclick({ delay: 20 });
    await page.getByLabel("Value of who").fill("008");
    await ui.keys("Enter");
    await ui.column("who", ["008"]);
    await edit("2030-01-01 12:00:00", "due", "2030-01-02 12:00");
    await ui.column("due", ["2030-01-02 12:00:00"]);
    for (const wrong of [
      ["2", "guests", "three"],
      ["2030-01-02 12:00:00", "due", "2030-02-31"],
    ]) {
      await edit(...wrong);
      await page.getByRole("alert").waitFor();
      await ui.keys("Escape");
    }
    const { who, due, guests } = await newest("visits");
    assert.deepEqual([who, due, guests], ["008", await noon(2), 2]);
  });

  await t.test("Data runs a query that is written in the page, which cannot write", async () => {
    await ui.follow("Query");
    await ui.type("Query", 'const visit = await ctx.db.query("visits").first();\nreturn visit.who + "!";');
    await ui.press("Run");
    await ui.sees('"008!"');
    await ui.type("Query", 'await ctx.db.insert("visits", {});');
    await ui.press("Run");
    await ui.sees("insert is not a function");
  });

  await t.test("Data shows a document's history, and restores a version, even after a delete", async () => {
    const { _id: id } = await newest("visits");
    await ui.visit(`data/visits?id=${id}`);
    await ui.press("History");
    const versions = page.getByRole("region", { name: "History" }).getByRole("listitem");
    await versions.filter({ hasText: /− who: "007".*\+ who: "008"/ }).waitFor();
    await versions.filter({ hasText: "Created" }).getByRole("button", { name: "Restore" }).click();
    await ui.confirm("Restore");
    await ui.column("who", ["007"]);
    await ui.column("due", ["2030-01-01 12:00:00"]);

    await admin.mutation("_system/frontend/documents:delete", { table: "visits", ids: [id] });
    await versions.filter({ hasText: "Deleted" }).waitFor();
    await versions.filter({ hasText: '+ who: "008"' }).getByRole("button", { name: "Restore" }).click();
    await ui.confirm("Restore");
    await ui.column("who", ["008"]);
    assert.equal((await newest("visits"))._id, id);
  });

  await t.test("the list of tables wraps long names, and keeps the width that it is dragged to", async () => {
    const long = "organizationMembershipInvitationRemindersArchive";
    for (const table of ["part10", "part9", long]) await add(table, {});
    const list = page.getByRole("navigation", { name: "Tables" });
    await eventually(async () =>
      assert.deepEqual(await list.getByText(/^part/).allInnerTexts(), ["part9", "part10"]),
    );
    assert.ok(await list.getByText(long).evaluate((name) => name.scrollWidth <= name.clientWidth));
    const { x, y } = await list.getByRole("separator").boundingBox();
    await page.mouse.move(x + 2, y + 200);
    await page.mouse.down();
    await page.mouse.move((await list.boundingBox()).x + 400, y + 200);
    await page.mouse.up();
    await page.reload();
    assert.equal((await list.boundingBox()).width, 400);
  });
}

export async function tableRemovalTests(t, { admin, ui, page, newest }) {
  await t.test("Data deletes a table that the schema lacks, and clears one that it has", async () => {
    await ui.visit("data/notes");
    await ui.press("Delete the table");
    await page.getByLabel("Type the table's name").fill("notes");
    await ui.confirm("Delete the table");
    await page.waitForURL(/data\/customers/);
    assert.ok(!(await admin.query("_system/frontend/tables")).some(({ name }) => name === "notes"));

    await ui.follow(/^events/);
    await ui.press("Clear");
    await page.getByLabel("Type the table's name").fill("events");
    await ui.confirm("Delete all");
    await ui.sees("This table is empty");
    assert.equal(await newest("events"), undefined);
  });
}
