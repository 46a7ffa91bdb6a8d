export async function clusterTests(t, { hull, ui, page }) {
  await t.test("Cluster shows the nodes and one committer", async () => {
    await ui.follow("Cluster");
    const { data: nodes } = await (
      await fetch(`${hull.url}/api/v1/nodes`, { headers: hull.adminHeaders })
    ).json();
    await ui.figure("Nodes within reach", `${nodes.length} of ${nodes.length}`);
    await page.getByRole("row", { name: /Up .*storage.* committer .* m?s$/ }).waitFor();
  });
}
