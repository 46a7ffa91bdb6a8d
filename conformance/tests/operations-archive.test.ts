import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { ConvexHttpClient } from "convex/browser";
import { App, answering, freePort, Process, projectRoot, setup, temporaryFolder } from "../harness/index.ts";

const target = join(projectRoot, "server/target");
const archive = readdirSync(target).find((name) => name.endsWith(".tar.gz"));
const skip =
  (setup !== "single" && "the archive runs as a single process here") ||
  (!archive && !process.env.CI && "a -Dquick build makes no archive");

test("the archive runs an app from any folder", { skip }, async (t) => {
  const [unpacked, cwd] = [temporaryFolder("un packed"), temporaryFolder("elsewhere")];
  execFileSync("tar", ["-xzf", join(target, archive), "-C", unpacked, "--strip-components=1"]);
  const hull = (...args) => new Process(join(unpacked, "hull"), args, { cwd });
  assert.match((await hull("--help").finished).stdout, /serve[\s\S]*dev[\s\S]*admin-key/);

  const [port, sitePort] = [await freePort(), await freePort()];
  const url = `http://127.0.0.1:${port}`;
  const server = hull("serve", "--port", `${port}`, "--site-port", `${sitePort}`, "--feature", "node=false");
  t.after(() => server.stop());
  await answering(server, `${url}/version`);
  assert.equal(statSync(join(cwd, ".hull/credentials/instance_secret")).mode & 0o777, 0o600);
  const { data } = await (await fetch(`${url}/api/v1/features`)).json();
  assert.equal(data.find(({ key }) => key === "node").source, "override");

  const adminKey = (await hull("admin-key", "issue", "deploys").finished).stdout.trim();
  await new App("operations", { url, adminKey }).deploy();
  const client = new ConvexHttpClient(url);
  await client.mutation("notes:add", {});
  assert.equal(await client.query("notes:count", {}), 1);
});
