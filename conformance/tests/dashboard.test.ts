import assert from "node:assert/strict";
import { test } from "node:test";
import { Dashboard, launchChromium, startHull } from "../harness/index.ts";
import { clusterTests } from "./dashboard/cluster.ts";
import { dataTests, tableRemovalTests } from "./dashboard/data.ts";
import { filesTests } from "./dashboard/files.ts";
import { functionsTests } from "./dashboard/functions.ts";
import { insightsTests } from "./dashboard/insights.ts";
import { schedulesTests } from "./dashboard/schedules.ts";
import { settingsTests } from "./dashboard/settings.ts";
import { signInTests } from "./dashboard/sign-in.ts";

const hull = await startHull();
const app = await hull.deploy("dashboard");
const admin = hull.adminHttp();
const add = (table, ...documents) => admin.mutation("_system/frontend/addDocument", { table, documents });
const newest = async (table) => (await admin.query("_system/frontend/listTableScan", { table, limit: 1 }))[0];

test("the dashboard", async (t) => {
  const browser = await launchChromium(t);
  if (!browser) return;
  const ui = await Dashboard.open(browser, hull.url);
  t.afterEach(() => assert.deepEqual(ui.faults.splice(0), []));
  const scene = { hull, app, admin, add, newest, browser, ui, page: ui.page, dialog: ui.dialog };

  // The parts share one tab, and each goes on from the data that the last one left.
  await signInTests(t, scene);
  await dataTests(t, scene);
  await functionsTests(t, scene);
  await schedulesTests(t, scene);
  await filesTests(t, scene);
  await insightsTests(t, scene);
  await tableRemovalTests(t, scene);
  await clusterTests(t, scene);
  await settingsTests(t, scene);
});
