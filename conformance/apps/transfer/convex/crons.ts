import { cronJobs } from "convex/server";
import { api } from "./_generated/api";

const crons = cronJobs();
crons.cron("yearly", "0 0 1 1 *", api.data.bump, { key: "yearly" });
export default crons;
