import { anyApi, cronJobs } from "convex/server";

const crons = cronJobs();
const reconcile = anyApi.billing.totals.reconcile;
crons.interval("reconcile", { hours: 2 }, reconcile);
crons.cron("new year", "0 0 1 1 *", reconcile);
crons.weekly("weekly report", { dayOfWeek: "monday", hourUTC: 6, minuteUTC: 30 }, reconcile);
export default crons;
