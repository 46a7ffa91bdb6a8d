import assert from "node:assert/strict";

export async function signInTests(t, { hull, ui, page }) {
  await t.test(
    "asks for a key, refuses a wrong one, and then shows the page that was asked for",
    async () => {
      await page.goto(`${hull.url}/dashboard/data/tickets`);
      await page.getByLabel("Admin key").fill("wrong");
      await ui.press("Sign in");
      await ui.sees("This is not an admin key of this deployment.");
      await page.getByLabel("Admin key").fill(hull.adminKey);
      await ui.press("Sign in");
      await ui.sees("This table is empty");
      await ui.press("Sign out");
      await page.reload();
      await ui.sees("Sign in to Hull");
    },
  );

  await t.test("a link signs in, and its key leaves the address bar and reaches no log", async () => {
    await page.goto(`${hull.url}/dashboard#key=${encodeURIComponent(hull.adminKey)}`);
    await page.waitForURL(`${hull.url}/dashboard/data/customers`);
    const secret = hull.adminKey.slice(-20);
    assert.ok(!hull.log().includes(secret) && !ui.requested.some((url) => url.includes(secret)));
  });
}
