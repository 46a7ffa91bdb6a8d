import { eventually, rewinds, watch } from "../../harness/index.ts";

export async function insightsTests(t, { hull, admin, ui, page, newest }) {
  await t.test(
    "Insights names a conflict's document and rival, a wasteful scan, a busy subscription and a slow module",
    async () => {
      await ui.follow("Insights");
      const client = hull.client();
      await admin.mutation("billing/totals:raise");
      await watch(client, "billing/totals:get", {}).until(1);
      await admin.query("events:find", { n: 999 });
      const { _id } = await newest("totals");
      const conflict = page.getByRole("row", {
        name: new RegExp(`totals:raise totals ${_id.slice(0, 10)}.*totals:raise`),
      });
      await eventually(async () => {
        await Promise.all(Array.from({ length: 8 }, () => hull.http().mutation("billing/totals:raise")));
        return conflict.isVisible();
      });
      await page.getByRole("row", { name: "events:find 1 1,000 1 999" }).waitFor();
      await page.getByRole("row", { name: /^billing\/totals:get/ }).waitFor();
      const why = rewinds ? /^events.js A call froze or sealed/ : /^events.js .*HULL_REWIND/;
      await page.getByRole("row", { name: why }).waitFor();
    },
  );
}
