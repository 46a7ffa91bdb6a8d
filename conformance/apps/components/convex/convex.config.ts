import { defineApp } from "convex/server";
import { v } from "convex/values";
import counter from "./counter/convex.config.js";

const app = defineApp({ env: { APP_LABEL: v.string() } });
app.use(counter, { name: "left", httpPrefix: "/left/", env: { LABEL: app.env.APP_LABEL } });
app.use(counter, { name: "right", env: { LABEL: "fixed" } });
export default app;
