import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { eventually } from "../../harness/index.ts";
import { MARKUP } from "./markup.ts";

export async function filesTests(t, { ui, page }) {
  await t.test("Files uploads, previews without running script, downloads and deletes", async () => {
    await ui.follow("Files");
    const upload = (mimeType, text) =>
      page.locator("[type=file]").setInputFiles({ name: MARKUP, mimeType, buffer: Buffer.from(text) });
    await upload(
      "image/svg+xml",
      '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9" onload="alert(1)"/>',
    );
    await ui.sees(`Uploaded ${MARKUP}`);
    await (await ui.sees("image/svg+xml")).click();
    await eventually(() => page.getByAltText("Preview").evaluate((image) => image.naturalWidth === 9));

    const html = `<script>alert(1)</script>${MARKUP}`;
    await upload("text/html", html);
    await (await ui.sees("text/html")).click();
    await ui.sees(html);
    assert.equal(readFileSync(await ui.download(page.getByRole("link", { name: "Download" })), "utf8"), html);
    await ui.press("Delete");
    await ui.confirm("Delete");
    await ui.column("Type", ["image/svg+xml"]);

    for (const type of ["text/csv", "text/plain"]) {
      await upload(type, "a");
      await ui.sees(type);
    }
    await page.getByLabel("Search the files").fill("TEXT/");
    await ui.press("Search");
    await ui.column("Type", ["text/plain", "text/csv"]);
    await ui.press("Select all found");
    await ui.press("Delete 2 files");
    await ui.confirm("Delete");
    await page.getByLabel("Search the files").fill("");
    await ui.column("Type", ["image/svg+xml"]);
  });
}
