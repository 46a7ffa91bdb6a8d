import assert from "node:assert/strict";

export async function schedulesTests(t, { admin, ui, page, newest }) {
  await t.test("Schedules cancels a job, and shows the crons' runs", async () => {
    await ui.follow("Schedules");
    await admin.mutation("tickets:remindLater");
    await ui.press("Cancel");
    await ui.confirm("Cancel the run");
    await ui.sees("Nothing is scheduled");
    assert.equal((await newest("_scheduled_functions")).state.kind, "canceled");
    await admin.mutation("reviews:plan", { count: 300 });
    await ui.press("Cancel all");
    await ui.confirm("Cancel them");
    await ui.sees("Nothing is scheduled");
    await ui.follow("Crons");
    await page.getByRole("row", { name: /Every 2 hours.*Success.* ago in 2 hours/ }).waitFor();
    await ui.press("Past runs");
    await page.getByRole("complementary", { name: "Runs of reconcile" }).getByText("Success").waitFor();
  });
}
