import assert from "node:assert/strict";
import { eventually, setup } from "../../harness/index.ts";
import { MARKUP } from "./markup.ts";

export async function functionsTests(t, { hull, admin, ui, page }) {
  await t.test("Functions runs one as a user, and counts its calls and cache hits", async () => {
    await ui.follow("Functions");
    const tree = page.getByRole("navigation", { name: "Functions" });
    await tree.getByText("tickets").waitFor();
    assert.deepEqual(await tree.getByRole("link").allInnerTexts(), ["All functions"]);
    await tree.getByText("tickets").click();
    await ui.follow(/greet/);
    await ui.type("Arguments", "{ greeting: 1 }");
    await ui.press("Run query");
    await ui.sees("ArgumentValidationError");
    await ui.type("Arguments", '{ greeting: "Hello" }');
    await page.getByLabel("Act as a user").check();
    await ui.type("Identity", '{ subject: "1", issuer: "https://example.com", name: "Zoë" }');
    await ui.press("Run query");
    await ui.sees('"Hello, Zoë"');

    const client = hull.http();
    for (let i = 0; i < 8; i++) await client.query("tickets:greet", { greeting: "Hi" });
    await ui.figure("Calls", "10");
    await ui.figure("Errors", "1");
    await ui.figure("Cache hits", setup === "single" ? "70%" : /^[67]0%$/);
  });

  await t.test("Logs are live, filter, pause, and show stack traces", async () => {
    await ui.follow("Logs");
    await admin.mutation("tickets:say", { text: MARKUP });
    await ui.sees(MARKUP);
    await page.getByLabel("Function", { exact: true }).selectOption("tickets:escalate");
    await ui.press("Pause");
    await assert.rejects(admin.mutation("tickets:escalate"));
    await ui.sees("newer lines are waiting");
    await ui.sees("No line matches");
    await ui.press("Resume");
    await (await ui.sees("Nobody is on call")).click();
    await ui.sees(/at .*convex\/tickets\.ts:\d+/);
  });

  await t.test("Logs show who called, and the tree of calls", async () => {
    await ui.visit("logs?function=reviews:note");
    await admin.action("reviews:run");
    await ui.column("Caller", ["Action"]);
    await page.getByRole("grid").getByText("reviews:note").click();
    const calls = page.getByRole("region", { name: "Calls" });
    const level = (depth) =>
      calls.locator(`:scope ${"> ul > li ".repeat(depth)}> .row .name`).allInnerTexts();
    await eventually(async () =>
      assert.deepEqual(
        [await level(1), await level(2), await level(3)],
        [["reviews:run"], ["audit/log:record", "reviews:note"], ["audit/log:record × 3"]],
      ),
    );
    await ui.sees("1 failed: Uncaught Error: An `action` cannot be empty");
  });

  await t.test("Components draws who calls a component, and with what errors", async () => {
    await ui.follow("Components");
    await page
      .getByRole("figure", { name: "Map of components" })
      .getByRole("link", { name: "audit" })
      .click();
    const lines = page.getByRole("figure", { name: "Calls into audit" }).locator("path");
    await eventually(async () =>
      assert.deepEqual(await lines.allTextContents(), [
        "reviews:note to log:record: 3 calls, 1 failed",
        "reviews:run to log:record: 1 call, 0 failed",
      ]),
    );
    await ui.sees("cannot be empty");
    await page.getByRole("row", { name: "log:record v.object({action: v.string()}) v.null()" }).waitFor();
    await ui.follow("All components");
  });
}
